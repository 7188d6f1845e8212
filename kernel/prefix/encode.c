/* From a plan to the bits of a message; and the plan of a block, which depends on those bits. */
#include "symbols.h"

enum {
    /* The router takes this much of a block at a time, until it finds no switch. Less confuses close languages. */
    ROUTED_BYTES = 1024,
    /* A chunk is sampled if its cost is off by more than this fraction. A close language costs that much more. */
    JUMP_DIVISOR = 10,
    /* A code that is nearly right has a steady cost too, and must not be kept for ever. */
    MAX_UNSAMPLED_CHUNKS = 7,
};

typedef struct {
    Table *table;
    Bytes text;
    Plan *plan;
    BitWriter writer;
    const uint8_t *limit; /* a message that passes this is stored instead */
    int current;          /* the code of the open part */
} Encoder;

static bool overflowed(const Encoder *encoder) { return encoder->writer.at > encoder->limit; }

static Status put_span(Encoder *encoder, Span span)
{
    if (span.opening && encoder->current != NO_CODE) {
        put_codeword(&encoder->writer, encoder->table->cache->encode_tables[encoder->current]->switch_);
        put_bits(&encoder->writer, span.gap, GAP_BITS);
    }
    if (span.opening)
        put_codeword(&encoder->writer, span.opening->codeword);
    encoder->current = (int)span.code;
    const Opening *opening = span.opening ? span.opening : plain_opening(encoder->table->openings, span.code);
    return put_part(encoder->table, opening, slice(encoder->text, span.start, span.end), &encoder->writer);
}

static Status put_spans(Encoder *encoder, size_t first)
{
    for (size_t i = first; i < encoder->plan->count && !overflowed(encoder); i++)
        TRY(put_span(encoder, encoder->plan->spans[i]));
    return OK;
}

static Status put_message(Encoder *encoder)
{
    TRY(plan_text(encoder->table, encoder->text, encoder->plan));
    return put_spans(encoder, 0);
}

static Status put_line(Encoder *encoder)
{
    TRY(plan_line(encoder->table, encoder->text, encoder->plan));
    return put_spans(encoder, 0);
}

/* The cost of the last chunk that the router left in its code, and how many chunks have followed it.
 * A cost of 0 means that none is usual, and the next chunk must be routed. */
typedef struct {
    size_t cost, age;
} Usual;

/* The bits of `size` bytes, scaled to a whole chunk. */
static size_t cost_since(const BitWriter *before, const Encoder *encoder, size_t size)
{
    return bits_since(before, &encoder->writer) * CHUNK_BYTES / size;
}

/* Write the chunk in the current code, and take it back if the router would not keep that code. */
static Status put_unrouted(Encoder *encoder, size_t start, Usual *usual, size_t *end)
{
    *end = chunk_end(encoder->text, start, CHUNK_BYTES);
    const Span chunk = {.start = start, .end = *end, .code = (unsigned)encoder->current};
    const BitWriter before = encoder->writer;
    TRY(put_span(encoder, chunk));
    const size_t cost = cost_since(&before, encoder, *end - start), margin = usual->cost / JUMP_DIVISOR;
    const bool rose = cost > usual->cost + margin, fell = cost < usual->cost - margin;
    usual->age++;
    if (!rose && !fell && usual->age <= MAX_UNSAMPLED_CHUNKS)
        return plan_add(encoder->plan, chunk);
    bool keeps;
    TRY(keeps_code(encoder->table, slice(encoder->text, start, *end), chunk.code, &keeps));
    /* A sample is too small to tell close languages apart, so a rise has the next chunk routed. */
    *usual = (Usual){keeps && !rose ? cost : 0, 0};
    if (keeps)
        return plan_add(encoder->plan, chunk);
    encoder->writer = before;
    *end = start;
    return OK;
}

static Status put_routed(Encoder *encoder, size_t start, Usual *usual, size_t *end)
{
    *end = chunk_end(encoder->text, start, ROUTED_BYTES);
    const BitWriter before = encoder->writer;
    const size_t first = encoder->plan->count;
    TRY(plan_chunk(encoder->table, encoder->text, start, *end, encoder->current, encoder->plan));
    TRY(put_spans(encoder, first));
    const bool switched = last_span(encoder->plan).opening;
    *usual = (Usual){switched ? 0 : cost_since(&before, encoder, *end - start), 0};
    return OK;
}

/* Routing a chunk takes five times as long as encoding it. So a chunk is first encoded in the current code, and its
 * cost says whether the router must see a sample of it. */
static Status put_block(Encoder *encoder)
{
    if (encoder->text.size <= CHUNK_BYTES || encoder->table->openings->code_count == 1)
        return put_message(encoder);
    TRY(plan_begin(encoder->table, encoder->plan));
    Usual usual = {0, 0};
    for (size_t start = 0, end; start < encoder->text.size && !overflowed(encoder); start = end)
        TRY((usual.cost ? put_unrouted : put_routed)(encoder, start, &usual, &end));
    return OK;
}

static Encoder new_encoder(Table *table, Bytes text, Plan *plan, uint8_t *out)
{
    return (Encoder){table, text, plan, .writer = {out, 0, 0}, .limit = out + text.size, .current = NO_CODE};
}

Status plan_block(Table *table, Bytes text, Plan *plan)
{
    TRY(plan_begin(table, plan));
    uint8_t *out = malloc(encode_room(text.size));
    if (!out)
        return NO_MEMORY;
    Encoder encoder = new_encoder(table, text, plan, out);
    const Status status = put_block(&encoder);
    free(out);
    return status;
}

/* Pad the message that starts at `out`, or store the text instead if that is shorter. Returns its size. */
static ALWAYS_INLINE size_t end_message(BitWriter *writer, Bytes text, uint8_t *out)
{
    const unsigned padding = -writer->held & 7;
    put_bits(writer, (1u << padding) - 1, padding);
    if (writer->at <= out + text.size)
        return (size_t)(writer->at - out);
    out[0] = STORED;
    memcpy(out + 1, text.data, text.size);
    return 1 + text.size;
}

static Status encode(Table *table, Bytes text, Status (*put)(Encoder *), uint8_t *out, size_t *size)
{
    *size = 0;
    if (!text.size)
        return OK;
    Plan plan;
    Encoder encoder = new_encoder(table, text, &plan, out);
    const Status status = put(&encoder);
    plan_free(&plan);
    *size = end_message(&encoder.writer, text, out);
    return status;
}

Status encode_message(Table *table, Bytes text, uint8_t *out, size_t *size)
{
    return encode(table, text, put_message, out, size);
}

Status encode_block(Table *table, Bytes text, uint8_t *out, size_t *size)
{
    return encode(table, text, put_block, out, size);
}

Status encode_line(Table *table, Bytes text, uint8_t *out, size_t *size)
{
    return encode(table, text, text.size <= SHORT_BYTES ? put_line : put_block, out, size);
}

/* The lanes are slow to start and to stop, so short rows share one parse. A zero follows each row. Hardly any symbol
 * holds one, so a match seldom runs past its row, and `match_at` sees if it does. Returns the number of rows. */
static size_t parse_rows(Table *table, const EncodeTable *lookup, const Bytes *rows, size_t count)
{
    Parse *parse = &table->workspace->parse;
    size_t taken = 0, size = 0, room = MAX_PARSE_BYTES;
    for (count = min_size(count, MAX_PARSED_ROWS); taken < count; taken++) {
        const Bytes row = rows[taken];
        /* A row adds a space and a zero to the parse, and an id and STORED to the output. */
        if (row.size > SHORT_BYTES || row.size + 2 > room)
            break;
        room -= row.size + 2;
        const Opening *opening = opening_for(table->openings, BASE, row);
        size += copy_coded_text(parse->text + size, opening, row);
        table->workspace->rows[taken] = (ParsedRow){opening, size};
        parse->text[size++] = 0;
    }
    find_matches(parse, lookup->trie, size);
    return taken;
}

Status encode_together(Table *table, int id, Bytes *rows, size_t count, uint8_t *out, size_t *done)
{
    Plan unused;
    const EncodeTable *lookup;
    TRY(plan_begin(table, &unused));
    TRY(get_encode_table(table, BASE, &lookup));
    *done = parse_rows(table, lookup, rows, count);
    Parse *parse = &table->workspace->parse;
    const size_t id_size = id != NO_ID;
    for (size_t i = 0, start = 0; i < *done; i++) {
        const ParsedRow row = table->workspace->rows[i];
        *out = (uint8_t)id;
        out += id_size;
        BitWriter writer = {out, 0, 0};
        put_codeword(&writer, row.opening->codeword);
        end_parse(parse, row.end);
        TRY(put_symbols(table, lookup, parse, start, &writer));
        start = row.end + 1;
        const size_t size = rows[i].size ? end_message(&writer, rows[i], out) : 0;
        rows[i].size = id_size + size;
        out += size;
    }
    return OK;
}
