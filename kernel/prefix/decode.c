/* From the bits of a message to its text.
 *
 * `decode_checked` reads one entry with every check, and defines the result. `decode_fast` reads only symbols, as
 * far as margins worked out beforehand allow, and stops at anything else. decode.h has its round.
 */
#include "decode.h"

#include "../text.h"

enum {
    /* Streams hide each other's waits. */
    STREAMS = 4,
    /* For a shorter message, entering and leaving the fast loop costs more than it gains. */
    MIN_FAST_BYTES = 64,
};

typedef uint8_t Literal[1 + MAX_SYMBOL_BYTES]; /* a whole slot, also after a leading space */

static uint64_t bits_left(const Stream *stream) { return stream->bits - stream->now.at; }
static size_t room_left(const Stream *stream) { return (size_t)(stream->out_end - stream->now.out); }

/* The next bits, and ones beyond the end. */
static inline uint64_t peek(const Stream *stream)
{
    const uint8_t *in = stream->now.in;
    const uint64_t at = stream->now.at;
    const size_t byte = (size_t)(at >> 3), size = (size_t)(stream->bits >> 3);
    if (size >= 8) {
        const size_t from = min_size(byte, size - 8); /* no branch: where the end begins is hard to predict */
        const uint64_t used = at - 8 * (uint64_t)from;
        return ~(~load_big_endian(in + from) << used / 2 << (used - used / 2)); /* in two steps: it may be all 64 */
    }
    uint64_t inverse = 0;
    for (size_t i = byte; i < size; i++)
        inverse |= (uint64_t)(uint8_t)~in[i] << (56 - 8 * (i - byte));
    return ~(inverse << (at & 7));
}

static Status read_bits(Stream *stream, unsigned count, uint32_t *value)
{
    if (count > bits_left(stream))
        return DAMAGED;
    *value = (uint32_t)(peek(stream) >> (64 - count));
    stream->now.at += count;
    return OK;
}

static Status read_rank(Stream *stream, const Canonical *canonical, uint32_t *rank)
{
    const Codeword codeword = leading_codeword(canonical, peek(stream));
    if (!codeword || codeword_length(codeword) > bits_left(stream))
        return DAMAGED;
    stream->now.at += codeword_length(codeword);
    *rank = codeword_rank(canonical, codeword);
    return OK;
}

/* The same as `read_rank`, and faster where the cell stands for one entry. */
static inline Status read_entry(Stream *stream, const DecodeTable *lookup, uint32_t *rank)
{
    const uint64_t bitbuf = peek(stream);
    const unsigned length = 64u - lookup->cell_shift[cell_of(bitbuf)];
    *rank = cell_rank(lookup, bitbuf);
    if (*rank >= lookup->entry_count || length > bits_left(stream))
        return read_rank(stream, &lookup->canonical, rank);
    stream->now.at += length;
    return OK;
}

static bool at_padding(const Stream *stream)
{
    return bits_left(stream) < 8 && !~peek(stream);
}

static Status emit(Stream *stream, const uint8_t *text, size_t size)
{
    if (size > room_left(stream))
        return OUTPUT_FULL;
    for (size_t i = 0; i < size; i++)
        *stream->now.out++ = text[i];
    return OK;
}

/* The same for a text with a whole slot behind it. A copy of fixed size has no branch to mispredict. */
static inline Status emit_slot(Stream *stream, const uint8_t *text, size_t size)
{
    if (room_left(stream) < MAX_SYMBOL_BYTES)
        return emit(stream, text, size);
    memcpy(stream->now.out, text, MAX_SYMBOL_BYTES);
    stream->now.out += size;
    return OK;
}

/* A symbol, with whatever escapes lead to it. A switch has size 0. `literal` may hold the text. */
static Status read_symbol(Table *table, Stream *stream, Literal literal, Bytes *symbol)
{
    const DecodeTable *lookup = stream->now.lookup;
    uint32_t rank, value;
    TRY(read_entry(stream, lookup, &rank));
    if (rank == lookup->escape_rank && stream->opening->code != BASE) {
        TRY(get_decode_table(table, BASE, &lookup));
        TRY(read_entry(stream, lookup, &rank));
        if (!lookup->sizes[rank] && rank != lookup->escape_rank)
            return DAMAGED; /* a switch */
    }
    *symbol = (Bytes){lookup->texts[rank], lookup->sizes[rank]};
    if (rank != lookup->escape_rank)
        return OK;
    TRY(read_bits(stream, LITERAL_SIZE_BITS, &value));
    *symbol = (Bytes){literal, value + 1};
    TRY(read_bits(stream, 8 * (value + 1), &value));
    store_big_endian(literal, (uint64_t)value << (64 - 8 * symbol->size));
    return OK;
}

static inline Status read_opening(Stream *stream, const Openings *all)
{
    const size_t cell = all->cells[peek(stream) >> (64 - OPENING_CELL_BITS)];
    if (cell && bits_left(stream) >= OPENING_CELL_BITS) {
        stream->opening = &all->openings[cell - 1];
        stream->now.at += codeword_length(stream->opening->codeword);
        return OK;
    }
    uint32_t rank;
    TRY(read_rank(stream, &all->canonical, &rank));
    stream->opening = &all->openings[all->by_rank[rank]];
    return OK;
}

static ALWAYS_INLINE Status open_part(Table *table, Stream *stream)
{
    TRY(read_opening(stream, table->openings));
    stream->part = stream->now.out;
    TRY(get_decode_table(table, stream->opening->code, &stream->now.lookup));
    if (stream->opening->style == PLAIN)
        return OK;
    Literal literal = {0};
    Bytes first;
    TRY(read_symbol(table, stream, literal, &first));
    return first.size && first.data[0] == ' ' ? emit_slot(stream, first.data + 1, first.size - 1) : DAMAGED;
}

Status decode_rare_symbol(Table *table, Stream *stream)
{
    Literal literal = {0};
    Bytes symbol;
    TRY(read_symbol(table, stream, literal, &symbol));
    return symbol.size ? emit_slot(stream, symbol.data, symbol.size) : DAMAGED;
}

static Status close_part(Stream *stream)
{
    swap_case(stream->part, (size_t)(stream->now.out - stream->part), (Style)stream->opening->style);
    return emit(stream, stream->opening->ending, stream->opening->ending_size);
}

static ALWAYS_INLINE Status decode_checked(Table *table, Stream *stream)
{
    stream->done = at_padding(stream);
    if (stream->done)
        return close_part(stream);
    Literal literal = {0};
    Bytes symbol;
    TRY(read_symbol(table, stream, literal, &symbol));
    if (symbol.size)
        return emit_slot(stream, symbol.data, symbol.size);
    uint32_t gap;
    TRY(read_bits(stream, GAP_BITS, &gap));
    TRY(close_part(stream));
    TRY(emit(stream, GAPS[gap].data, GAPS[gap].size));
    return open_part(table, stream);
}

static ALWAYS_INLINE Status open_stream(Table *table, Stream *stream, Bytes message, uint8_t *out, size_t capacity)
{
    *stream = (Stream){
        .now = {.in = message.data, .out = out}, .bits = 8 * (uint64_t)message.size, .out_end = out + capacity};
    stream->done = !message.size || message.data[0] == STORED;
    if (!stream->done)
        return open_part(table, stream);
    return message.size ? emit(stream, message.data + 1, message.size - 1) : OK;
}

/* How many rounds the stream can take without a look at either end. */
static size_t safe_rounds(const Stream *stream)
{
    const uint64_t by_input = stream->done || bits_left(stream) < 64 ? 0 : (bits_left(stream) - 64) / ROUND_BITS;
    const size_t by_output = room_left(stream) / ROUND_BYTES;
    return by_input < by_output ? (size_t)by_input : by_output;
}

/* Invariant: for each round that is left, each stream has ROUND_BITS to read and ROUND_BYTES of room. */
static ALWAYS_INLINE size_t decode_rounds(Stream *streams, size_t count, size_t rounds)
{
    Position now[STREAMS];
    for (size_t i = 0; i < count; i++)
        now[i] = streams[i].now;
    size_t stopped = count;
    for (; rounds && stopped == count; rounds--) {
        UNROLL
        for (size_t i = 0; i < count; i++)
            if (UNLIKELY(!decode_round(&now[i], load_bitbuf(&now[i])))) {
                stopped = i;
                break;
            }
    }
    for (size_t i = 0; i < count; i++)
        streams[i].now = now[i];
    return stopped;
}

static ALWAYS_INLINE size_t decode_fast_loop(Stream *streams, size_t count, size_t rounds)
{
    _Static_assert(STREAMS == 4, "each count is a constant, so that the positions stay in registers");
    switch (count) {
    case 1:
        return decode_rounds(streams, 1, rounds);
    case 2:
        return decode_rounds(streams, 2, rounds);
    case 3:
        return decode_rounds(streams, 3, rounds);
    default:
        return decode_rounds(streams, 4, rounds);
    }
}

FOR_EACH_CPU(size_t, decode_fast, (Stream *streams, size_t count, size_t rounds), (streams, count, rounds))

/* The ones beyond the end are a stop. Only a codeword that is cut short takes the position past the end. */
static ALWAYS_INLINE Position decode_near_end(Stream copy)
{
    while (room_left(&copy) >= ROUND_BYTES && decode_round(&copy.now, peek(&copy)) && copy.now.at < copy.bits)
        continue;
    return copy.now;
}

/* The end of a message, which is all of a short one. */
static ALWAYS_INLINE Status decode_tail_loop(Table *table, Stream *stream)
{
    while (!stream->done) {
        stream->now = decode_near_end(*stream);
        if (stream->now.at > stream->bits)
            return DAMAGED;
        TRY(decode_checked(table, stream));
    }
    return OK;
}

FOR_EACH_CPU(Status, decode_tail, (Table *table, Stream *stream), (table, stream))

/* Decode the streams together until one of them ends, and say which. */
static Status decode_streams(Table *table, Stream *streams, size_t count, Stream **ended)
{
    for (;;) {
        size_t rounds = SIZE_MAX;
        for (*ended = streams; *ended < streams + count; ++*ended) {
            rounds = min_size(rounds, safe_rounds(*ended));
            if (!rounds)
                return decode_tail(table, *ended);
        }
        const size_t stopped = decode_fast(streams, count, rounds);
        if (stopped < count)
            TRY(decode_checked(table, &streams[stopped]));
    }
}

Status first_code(Table *table, Bytes message, unsigned *code)
{
    Stream stream = {.now = {.in = message.data}, .bits = 8 * (uint64_t)message.size};
    *code = read_opening(&stream, table->openings) == OK ? stream.opening->code : BASE;
    return OK;
}

Status decode_message(Table *table, Bytes message, uint8_t *out, size_t capacity, size_t *size)
{
    Stream stream, *ended;
    TRY(open_stream(table, &stream, message, out, capacity));
    TRY(message.size < MIN_FAST_BYTES ? decode_tail(table, &stream) : decode_streams(table, &stream, 1, &ended));
    *size = (size_t)(stream.now.out - out);
    return OK;
}

Status trace_message(Table *table, Bytes message, Visit *visit, void *host)
{
    Stream stream = {.now = {.in = message.data}, .bits = 8 * (uint64_t)message.size};
    stream.done = !message.size || message.data[0] == STORED;
    for (size_t size = 0; !stream.done;) {
        TRY(read_opening(&stream, table->openings));
        const Opening *opening = stream.opening;
        TRY(get_decode_table(table, opening->code, &stream.now.lookup));
        visit(host, OPENING, opening->code, (size_t)stream.now.at, size);
        size -= opening->style != PLAIN; /* the first symbol's space */
        while (!(stream.done = at_padding(&stream))) {
            Stream ahead = stream;
            uint32_t rank;
            Literal literal;
            Bytes symbol;
            TRY(read_entry(&ahead, stream.now.lookup, &rank));
            TRY(read_symbol(table, &stream, literal, &symbol));
            if (!symbol.size)
                break;
            size += symbol.size;
            const bool escaped = rank == stream.now.lookup->escape_rank;
            visit(host, SYMBOL, escaped ? BASE : opening->code, (size_t)stream.now.at, size);
        }
        uint32_t gap = 0;
        if (!stream.done)
            TRY(read_bits(&stream, GAP_BITS, &gap));
        size += opening->ending_size + GAPS[gap].size;
        visit(host, CLOSING, opening->code, (size_t)(stream.done ? stream.bits : stream.now.at), size);
    }
    return OK;
}

Status decode_blocks(Table *table, const Bytes *messages, const size_t *sizes, size_t count, uint8_t *out)
{
    Stream streams[STREAMS], *ended;
    for (size_t busy = 0, next = 0; busy || next < count; busy--) {
        for (; busy < STREAMS && next < count; busy++, next++) {
            TRY(open_stream(table, &streams[busy], messages[next], out, sizes[next]));
            out += sizes[next];
        }
        TRY(decode_streams(table, streams, busy, &ended));
        if (room_left(ended))
            return DAMAGED;
        *ended = streams[busy - 1];
    }
    return OK;
}
