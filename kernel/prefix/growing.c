/* The growing code, which docs/format.md specifies: a prefix code that needs no table in the frame.
 *
 * A symbol is spelled out where a run first uses it, with the length of its codeword in the encoder's table. It then
 * takes the first free codeword of that length. There always is one, since the table's Kraft sum is at most 1.
 */
#include "../lz/guesses.h"
#include "used.h"

enum {
    MOST_SYMBOLS = 1 << 16, /* in a run */
    /* An item that is no known symbol has a kind: one of these two, or the length of a new symbol's codeword. */
    AS_LITERAL = 0,
    AS_SWITCH = MAX_CODEWORD_BITS + 1,
    KIND_BITS = 5,
    TEXT_SIZE_BITS = 4,
    CLASS_SHIFT = 5, /* a byte's three high bits tell letters from signs, and where in a character it stands */
};

/* A codeword's bits after a leading 1. So 1 is the empty one, and 0 is none. */
typedef uint32_t Path;

struct GrowingRun {
    /* An encoder finds a path by its symbol, and a decoder a symbol by its path. */
    Entries known;
    /* Each code's unused subtrees, by their depth. It has at most one at each, and the deeper lie further left. */
    Path unused[MAX_CODES + 1][MAX_CODEWORD_BITS + 1];
    unsigned code;
    bool was_known;
    uint8_t last_byte;
    Guess is_known[2], kind[1 << KIND_BITS], size[2][1 << TEXT_SIZE_BITS], next_code[BYTE_VALUES];
    Guess bytes[BYTE_VALUES >> CLASS_SHIFT][BYTE_VALUES];
};

GrowingRun *growing_new(void)
{
    GrowingRun *run = calloc(1, sizeof(GrowingRun));
    for (size_t code = 0; run && code <= MAX_CODES; code++)
        run->unused[code][0] = 1;
    return run;
}

void growing_free(GrowingRun *run)
{
    if (run)
        free(run->known.slots);
    free(run);
}

/* The first free codeword of this length in the current code, or 0. */
static Path take_path(GrowingRun *run, unsigned length)
{
    Path *unused = run->unused[run->code];
    unsigned depth = length;
    while (depth && !unused[depth])
        depth--;
    Path path = unused[depth];
    unused[depth] = 0;
    while (path && depth < length) {
        path *= 2;
        unused[++depth] = path + 1;
    }
    return path;
}

static ALWAYS_INLINE bool code_is_known(GrowingRun *run, Interval *interval, bool is_known, bool decoding)
{
    return run->was_known = decide(interval, &run->is_known[run->was_known], is_known, decoding);
}

/* `text` has room for any symbol. Returns its size. */
static ALWAYS_INLINE size_t code_spelling(GrowingRun *run, Interval *interval, unsigned kind, uint8_t *text,
                                          size_t size, bool decoding)
{
    size = 1 + code_tree(interval, run->size[kind == AS_LITERAL], TEXT_SIZE_BITS, (uint32_t)size - 1, decoding);
    for (size_t i = 0; i < size; i++) {
        Guess *tree = run->bytes[run->last_byte >> CLASS_SHIFT];
        run->last_byte = text[i] = (uint8_t)code_tree(interval, tree, 8, text[i], decoding);
    }
    return size;
}

static void put_kind(GrowingRun *run, Interval *interval, unsigned kind)
{
    code_is_known(run, interval, false, false);
    code_tree(interval, run->kind, KIND_BITS, kind, false);
}

/* A match that is no symbol gives a literal. */
static Status put_item(GrowingRun *run, Interval *interval, Match match, Bytes text)
{
    const uint64_t key = symbol_key(run->code, match);
    const Entry *entry = is_symbol(match) ? find_entry(&run->known, key) : NULL;
    if (entry) {
        code_is_known(run, interval, true, false);
        for (unsigned left = match_length(match); left--;)
            code_bit(interval, CERTAIN / 2, entry->value >> left & 1, false);
        run->last_byte = text.data[text.size - 1];
        return OK;
    }
    const unsigned kind = run->known.count < MOST_SYMBOLS ? match_length(match) : AS_LITERAL;
    uint8_t spelling[MAX_SYMBOL_BYTES];
    memcpy(spelling, text.data, text.size);
    put_kind(run, interval, kind);
    code_spelling(run, interval, kind, spelling, text.size, false);
    return kind == AS_LITERAL ? OK : add_entry(&run->known, (Entry){key, .value = take_path(run, kind)}, text);
}

static Status put_stretch(GrowingRun *run, Table *table, Interval *interval, unsigned code, Bytes text)
{
    const EncodeTable *lookup;
    TRY(get_encode_table(table, code, &lookup));
    if (code != run->code && text.size) {
        put_kind(run, interval, AS_SWITCH);
        run->code = code_tree(interval, run->next_code, 8, code, false);
    }
    const Parse *parse = parse_part(table->workspace, lookup, plain_opening(table->openings, code), text);
    for (size_t at = 0; at < parse->size;) {
        const Match match = match_at(parse, at);
        const Bytes symbol = {parse->text + at, match_size(match)};
        const Bytes item = is_symbol(match) ? symbol : escaped_character(parse, at);
        TRY(put_item(run, interval, match, item));
        at += item.size;
    }
    return OK;
}

Status growing_encode(GrowingRun *run, Table *table, Bytes text, uint8_t *out, size_t capacity, size_t *size)
{
    Interval interval = {.high = UINT64_MAX, .size = capacity, .out = out};
    Plan plan;
    Status status = plan_use(table, text, false, &plan);
    /* A span takes the gap before it too. */
    for (size_t i = 0, start = 0; !status && i < plan.count; start = plan.spans[i++].end)
        status = put_stretch(run, table, &interval, plan.spans[i].code, slice(text, start, plan.spans[i].end));
    plan_free(&plan);
    *size = write_end(&interval);
    return status ? status : *size > capacity ? OUTPUT_FULL : OK;
}

static Status get_known(GrowingRun *run, Interval *interval, Entry *item)
{
    for (Path path = 1; !(path >> MAX_CODEWORD_BITS);) {
        path = 2 * path + code_bit(interval, CERTAIN / 2, 0, true);
        const Entry *entry = find_entry(&run->known, key_of(run->code, path));
        if (entry) {
            *item = *entry;
            run->last_byte = entry->text[entry->size - 1];
            return OK;
        }
    }
    return DAMAGED;
}

/* A switch gives no text. */
static Status get_item(GrowingRun *run, Interval *interval, Entry *item)
{
    if (code_is_known(run, interval, false, true))
        return get_known(run, interval, item);
    const unsigned kind = code_tree(interval, run->kind, KIND_BITS, 0, true);
    if (kind >= AS_SWITCH) {
        run->code = code_tree(interval, run->next_code, 8, 0, true);
        return kind == AS_SWITCH ? OK : DAMAGED;
    }
    item->size = (uint8_t)code_spelling(run, interval, kind, item->text, 0, true);
    if (kind == AS_LITERAL)
        return OK;
    const Path path = take_path(run, kind);
    if (!path || run->known.count == MOST_SYMBOLS)
        return DAMAGED;
    return add_entry(&run->known, (Entry){.key = key_of(run->code, path)}, (Bytes){item->text, item->size});
}

Status growing_decode(GrowingRun *run, Bytes payload, uint8_t *out, size_t size)
{
    Interval interval = {.high = UINT64_MAX, .size = payload.size, .in = payload.data};
    read_bytes(&interval, 0, WINDOW_BYTES);
    bool has_switched = false;
    for (size_t at = 0; at < size;) {
        Entry item = {0};
        TRY(get_item(run, &interval, &item));
        if (item.size > size - at || (has_switched && !item.size) || interval.settled >= payload.size)
            return DAMAGED;
        has_switched = !item.size;
        memcpy(out + at, item.text, item.size);
        at += item.size;
    }
    return is_at_end(&interval) ? OK : DAMAGED;
}
