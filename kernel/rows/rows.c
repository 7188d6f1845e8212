/* Converting rows in the order of their codes.
 *
 * The look-up tables of a hundred codes do not fit in the processor's cache. So when languages are mixed, a row
 * spends most of its time waiting for memory, unless the rows before it had the same code.
 */
#include "../adaptive/adaptive.h"
#include "rows.h"

enum { MIN_SORTED_ROWS = 1024, SAMPLED_ROWS = 32, MIN_WARMED_ROWS = 32, AHEAD_ROWS = 4 };

_Static_assert(BATCH_ROWS <= UINT16_MAX, "the number of a row must fit");

Batch *batch_new(size_t rows, size_t most)
{
    rows = min_size(rows, BATCH_ROWS);
    Batch *batch = malloc(sizeof(Batch) + rows * (sizeof(Bytes) + sizeof(size_t) + sizeof(uint16_t) + 1));
    if (!batch)
        return NULL;
    batch->capacity = rows;
    batch->starts = (size_t *)(batch->rows + rows);
    batch->order = (uint16_t *)(batch->starts + rows);
    batch->codes = (uint8_t *)(batch->order + rows);
    batch->readable_end = NULL;
    batch->slots = NULL;
    batch_clear(batch);
    output_begin(&batch->results, most);
    return batch;
}

void batch_free(Batch *batch)
{
    if (batch) {
        output_free(&batch->results);
        free(batch->slots);
    }
    free(batch);
}

typedef Status CodeOf(Table *table, Bytes row, unsigned *code);

static Status code_after_id(Table *table, Bytes message, unsigned *code)
{
    TRY(take_id(table, &message));
    return first_code(table, message, code);
}

/* Whether no code has a third of the rows, as far as a sample can tell. */
static Status is_mixed(Table *table, CodeOf *code_of, const Batch *batch, bool *mixed)
{
    uint8_t counts[BYTE_VALUES] = {0};
    *mixed = table->openings->code_count > 1 && batch->count >= MIN_SORTED_ROWS;
    if (*mixed) {
        const Primer *primer;
        TRY(get_primer(table, &primer));
        *mixed = !primer; /* primed messages do not show their codes */
    }
    for (size_t i = 0; *mixed && i < SAMPLED_ROWS; i++) {
        unsigned code;
        TRY(code_of(table, batch->rows[i * batch->count / SAMPLED_ROWS], &code));
        *mixed = ++counts[code] <= SAMPLED_ROWS / 3;
    }
    return OK;
}

/* Whether a third of the rows have the code of the row before, as far as a sample can tell. */
static Status comes_in_runs(Table *table, const Batch *batch, bool *in_runs)
{
    size_t same = 0;
    for (size_t i = 0; i < SAMPLED_ROWS; i++) {
        const Bytes *pair = batch->rows + i * batch->count / SAMPLED_ROWS;
        unsigned first, second;
        TRY(guess_code(table, pair[0], &first));
        TRY(guess_code(table, pair[1], &second));
        same += first == second;
    }
    *in_runs = same > SAMPLED_ROWS / 3;
    return OK;
}

/* A counting sort. A wrong guess at a row's code costs only time. */
static Status sort_by_code(Table *table, CodeOf *code_of, Batch *batch)
{
    uint16_t places[BYTE_VALUES + 1] = {0};
    for (size_t i = 0; i < batch->count; i++) {
        unsigned code;
        TRY(code_of(table, batch->rows[i], &code));
        batch->codes[i] = (uint8_t)code;
        places[code + 1]++;
    }
    for (size_t code = 1; code < BYTE_VALUES; code++)
        places[code] = (uint16_t)(places[code] + places[code - 1]);
    for (size_t i = 0; i < batch->count; i++)
        batch->order[places[batch->codes[i]]++] = (uint16_t)i;
    return OK;
}

/* Whether the row of this turn is the first of many in its code. */
static bool starts_long_run(const Batch *batch, size_t turn)
{
    const uint8_t code = batch->codes[batch->order[turn]];
    return (!turn || batch->codes[batch->order[turn - 1]] != code) && turn + MIN_WARMED_ROWS < batch->count &&
           batch->codes[batch->order[turn + MIN_WARMED_ROWS]] == code;
}

static void touch(const void *memory, size_t size)
{
    for (size_t at = 0; at < size; at += CACHE_LINE)
        (void)((const volatile uint8_t *)memory)[at];
}

/* To fetch all of a look-up table in order is quicker than to wait for its entries one by one. */
static void warm(const Cache *cache, unsigned code, bool encodes)
{
    const EncodeTable *encoding = cache->encode_tables[code];
    const DecodeTable *decoding = cache->decode_tables[code];
    if (encodes && encoding)
        touch(encoding->trie, encoding->nodes * sizeof(Node));
    if (!encodes && decoding)
        touch(decoding, (size_t)(decoding->sizes - (const uint8_t *)decoding) + decoding->entry_count);
}

/* For results that lie in the order of their rows, which have their sizes. */
static void point_at_results(Batch *batch)
{
    const uint8_t *at = batch->results.data;
    for (Bytes *row = batch->rows, *const last = row + batch->count; row < last; at += row++->size)
        row->data = at;
}

static Status decode_in_order(Table *table, Convert *convert, Batch *batch)
{
    for (size_t first = 0; first < batch->count; first += GROUP_ROWS)
        TRY(decode_together(table, convert, batch, batch->rows + first, min_size(batch->count - first, GROUP_ROWS)));
    point_at_results(batch);
    return OK;
}

static Status decode_sorted(Table *table, Convert *convert, Batch *batch)
{
    for (size_t first = 0; first < batch->count; first += GROUP_ROWS) {
        const size_t count = min_size(batch->count - first, GROUP_ROWS);
        const uint16_t *order = batch->order + first;
        Bytes group[GROUP_ROWS];
        for (size_t i = 0; i < count; i++) {
            group[i] = batch->rows[order[i]];
            PREFETCH(group[i].data);
            if (starts_long_run(batch, first + i))
                warm(table->cache, batch->codes[order[i]], false);
        }
        size_t start = batch->results.size;
        TRY(decode_together(table, convert, batch, group, count));
        for (size_t i = 0; i < count; start += group[i++].size) {
            batch->starts[order[i]] = start;
            batch->rows[order[i]].size = group[i].size;
        }
    }
    for (size_t i = 0; i < batch->count; i++)
        batch->rows[i].data = batch->results.data + batch->starts[i];
    return OK;
}

/* Whether the rows get prefix messages, and all in the base code. */
static Status has_one_route(Table *table, Convert *convert, bool *one)
{
    const Primer *primer = NULL;
    *one = convert == encode_into || convert == encode_line_into;
    if (convert == encode_into)
        TRY(get_primer(table, &primer));
    if (*one && !table->cache->router_known)
        TRY(table->load(table, ROUTER, 0));
    *one = *one && !primer && !table->cache->router;
    return OK;
}

static Status encode_in_base_code(Table *table, Convert *convert, Batch *batch)
{
    Output *results = &batch->results;
    const int id = convert == encode_into ? table->id : NO_ID;
    results->size = 0;
    for (size_t first = 0, count = 1; first < batch->count; first += count) {
        Bytes *rows = batch->rows + first;
        if (rows->size > SHORT_BYTES) {
            const size_t start = results->size;
            TRY(convert(table, *rows, results));
            rows->size = results->size - start;
            count = 1;
            continue;
        }
        TRY(output_reserve(results, encode_room(CHUNK_BYTES)));
        TRY(encode_together(table, id, rows, batch->count - first, results->data + results->size, &count));
        for (size_t i = 0; i < count; i++)
            results->size += rows[i].size;
    }
    point_at_results(batch);
    batch->sorted = false;
    return OK;
}

Status batch_convert(Table *table, Convert *convert, Batch *batch)
{
    bool one_route;
    TRY(has_one_route(table, convert, &one_route));
    if (one_route)
        return encode_in_base_code(table, convert, batch);
    const bool encodes = convert != decode_into && convert != decode_bare_into;
    CodeOf *code_of = encodes ? guess_code : convert == decode_into ? code_after_id : first_code;
    TRY(is_mixed(table, code_of, batch, &batch->sorted));
    bool in_runs = false;
    if (batch->sorted && encodes) /* to guess every row's code would then cost more than the order saves */
        TRY(comes_in_runs(table, batch, &in_runs));
    const bool mixed = batch->sorted = batch->sorted && !in_runs;
    if (mixed)
        TRY(sort_by_code(table, code_of, batch));
    Output *results = &batch->results;
    results->size = 0;
    const Primer *primer = NULL;
    if (convert == decode_into)
        TRY(get_primer(table, &primer));
    if (!encodes && !primer)
        return mixed ? decode_sorted(table, convert, batch) : decode_in_order(table, convert, batch);
    for (size_t turn = 0; turn < batch->count; turn++) {
        const size_t i = mixed ? batch->order[turn] : turn;
        if (mixed && starts_long_run(batch, turn))
            warm(table->cache, batch->codes[i], encodes);
        if (mixed && turn + 2 * AHEAD_ROWS < batch->count) {
            PREFETCH(&batch->rows[batch->order[turn + 2 * AHEAD_ROWS]]);
            PREFETCH(batch->rows[batch->order[turn + AHEAD_ROWS]].data);
        }
        batch->starts[i] = results->size;
        TRY(convert(table, batch->rows[i], results));
        batch->rows[i].size = results->size - batch->starts[i];
    }
    for (size_t i = 0; i < batch->count; i++)
        batch->rows[i].data = results->data + batch->starts[i];
    return OK;
}
