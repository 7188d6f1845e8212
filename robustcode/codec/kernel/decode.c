/* From the bits of a message to its text: the decoding half of reference.py.
 *
 * `step` reads one entry with every check, and defines the result. `sprint` reads plain symbols only, as far
 * as margins worked out beforehand allow, and stops at anything else.
 */
#include "bits.h"
#include "text.h"

enum {
    SPRINT_CELLS = WORD_BITS / MAX_CELL_CODEWORD_BITS, /* looked up in one word */
    SPRINT_BITS = SPRINT_CELLS * MAX_CELL_CODEWORD_BITS,
    SPRINT_BYTES = SPRINT_CELLS * MAX_SYMBOL_BYTES,
    /* Two messages hide each other's waits and still fit in the registers. Four were slower. */
    MESSAGES = 2,
};

/* One message on its way. */
typedef struct {
    const uint8_t *in;
    uint64_t at, bits;
    uint8_t *out, *out_end;
    const Codebook *book;
    const Opening *opening;
    uint8_t *part; /* where the text of the part starts */
    bool done;
} Lane;

/* The next bits, and zeros beyond the end. */
static inline uint64_t peek(const Lane *lane)
{
    const size_t byte = (size_t)(lane->at >> 3), size = (size_t)(lane->bits >> 3);
    if (size - byte >= 8)
        return load_big_endian(lane->in + byte) << (lane->at & 7);
    if (size >= 8 && byte < size)
        return load_big_endian(lane->in + size - 8) << (lane->at - 8 * (uint64_t)(size - 8));
    uint64_t word = 0;
    for (size_t i = byte; i < size; i++)
        word |= (uint64_t)lane->in[i] << (56 - 8 * (i - byte));
    return word << (lane->at & 7);
}

static bool read_bits(Lane *lane, unsigned count, uint32_t *value)
{
    if (count > lane->bits - lane->at)
        return false;
    *value = (uint32_t)(peek(lane) >> (64 - count));
    lane->at += count;
    return true;
}

static bool read_rank(Lane *lane, const Canonical *canonical, uint32_t *rank)
{
    const Codeword codeword = leading_codeword(canonical, peek(lane));
    if (!codeword || codeword_length(codeword) > lane->bits - lane->at)
        return false;
    lane->at += codeword_length(codeword);
    *rank = codeword_rank(canonical, codeword);
    return true;
}

static bool at_padding(const Lane *lane)
{
    const uint64_t left = lane->bits - lane->at;
    return left < 8 && !(~peek(lane) >> 56 >> (8 - left));
}

static Status emit(Lane *lane, const uint8_t *text, size_t size)
{
    if (size > (size_t)(lane->out_end - lane->out))
        return OUTPUT_FULL;
    for (size_t i = 0; i < size; i++)
        *lane->out++ = text[i];
    return OK;
}

/* A symbol, with whatever escapes lead to it. A switch has size 0. `literal` may hold the text. */
static Status read_symbol(Table *table, Lane *lane, uint8_t literal[MAX_CHARACTER_BYTES], Bytes *symbol)
{
    const Codebook *book = lane->book;
    uint32_t rank, value;
    if (!read_rank(lane, &book->canonical, &rank))
        return DAMAGED;
    if (rank == book->escape_rank && lane->opening->code != BASE) {
        if (!(book = table_codebook(table, BASE)))
            return LOAD_FAILED;
        if (!read_rank(lane, &book->canonical, &rank) || (!book->sizes[rank] && rank != book->escape_rank))
            return DAMAGED;
    }
    *symbol = (Bytes){book->texts[rank], book->sizes[rank]};
    if (rank != book->escape_rank)
        return OK;
    if (!read_bits(lane, LITERAL_SIZE_BITS, &value))
        return DAMAGED;
    *symbol = (Bytes){literal, value + 1};
    for (size_t i = 0; i < symbol->size; i++) {
        if (!read_bits(lane, 8, &value))
            return DAMAGED;
        literal[i] = (uint8_t)value;
    }
    return OK;
}

static Status open_part(Table *table, Lane *lane)
{
    uint32_t rank;
    if (!read_rank(lane, &table->openings->canonical, &rank))
        return DAMAGED;
    lane->opening = &table->openings->openings[table->openings->by_rank[rank]];
    lane->part = lane->out;
    if (!(lane->book = table_codebook(table, lane->opening->code)))
        return LOAD_FAILED;
    if (lane->opening->style == PLAIN)
        return OK;
    uint8_t literal[MAX_CHARACTER_BYTES];
    Bytes first;
    const Status status = read_symbol(table, lane, literal, &first);
    if (status)
        return status;
    return first.size && first.data[0] == ' ' ? emit(lane, first.data + 1, first.size - 1) : DAMAGED;
}

static Status close_part(Lane *lane)
{
    swap_case(lane->part, (size_t)(lane->out - lane->part), (Style)lane->opening->style);
    return emit(lane, lane->opening->ending, lane->opening->ending_size);
}

static Status step(Table *table, Lane *lane)
{
    if (at_padding(lane)) {
        lane->done = true;
        return close_part(lane);
    }
    uint8_t literal[MAX_CHARACTER_BYTES];
    Bytes symbol;
    uint32_t gap;
    Status status = read_symbol(table, lane, literal, &symbol);
    if (status || symbol.size)
        return status ? status : emit(lane, symbol.data, symbol.size);
    if (!read_bits(lane, GAP_BITS, &gap))
        return DAMAGED;
    if ((status = close_part(lane)) || (status = emit(lane, GAPS[gap].data, GAPS[gap].size)))
        return status;
    return open_part(table, lane);
}

static Status start(Table *table, Lane *lane, Bytes message, uint8_t *out, size_t capacity)
{
    *lane = (Lane){.in = message.data, .bits = 8 * (uint64_t)message.size, .out = out, .out_end = out + capacity};
    lane->done = !message.size || message.data[0] == STORED;
    if (!lane->done)
        return open_part(table, lane);
    return message.size ? emit(lane, message.data + 1, message.size - 1) : OK;
}

/* What a sprint needs of a lane, apart from it, so that the stores of text cannot alias it. */
typedef struct {
    const Codebook *book;
    const uint8_t *in;
    uint64_t at;
    uint8_t *out;
} Runner;

/* Copy what the top of `word` stands for, as a whole slot, and shift it out. False if it takes a `step`. */
static ALWAYS_INLINE bool take_cell(Runner *runner, uint64_t *word)
{
    const Codebook *book = runner->book;
    const size_t cell = *word >> (64 - CELL_BITS), bits = book->cell_bits[cell];
    const size_t rank = (uint32_t)(*word >> book->cell_shift[cell]) + book->cell_offset[cell], size = book->sizes[rank];
    if (UNLIKELY(!size))
        return false;
    memcpy(runner->out, book->texts[rank], MAX_SYMBOL_BYTES);
    runner->out += size;
    runner->at += bits;
    *word <<= bits;
    return true;
}

static ALWAYS_INLINE bool take_word(Runner *runner)
{
    _Static_assert(SPRINT_CELLS == 3, "one call for each");
    uint64_t word = load_big_endian(runner->in + (runner->at >> 3)) << (runner->at & 7);
    return take_cell(runner, &word) && take_cell(runner, &word) && take_cell(runner, &word);
}

static ALWAYS_INLINE Runner runner_of(const Lane *lane) { return (Runner){lane->book, lane->in, lane->at, lane->out}; }

/* How many words the lane can take without a look at either end. */
static size_t safe_words(const Lane *lane)
{
    const uint64_t bits = lane->bits - lane->at;
    const uint64_t by_input = bits < 64 ? 0 : (bits - 64) / SPRINT_BITS;
    const size_t by_output = (size_t)(lane->out_end - lane->out) / SPRINT_BYTES;
    return by_input < by_output ? (size_t)by_input : by_output;
}

/* Returns the lane that needs a `step`, or NULL after all the words. */
static ALWAYS_INLINE Lane *sprint(Lane *lanes, size_t count, size_t words)
{
    _Static_assert(MESSAGES == 2, "named one by one, so that they stay in registers");
    Lane *first = lanes, *last = lanes + count - 1, *stopped = NULL;
    Runner a = runner_of(first), b = runner_of(last);
    if (count == 1)
        while (words-- && !stopped)
            stopped = take_word(&a) ? NULL : first;
    else
        while (words-- && !stopped)
            stopped = !take_word(&a) ? first : !take_word(&b) ? last : NULL;
    last->at = b.at, last->out = b.out;
    first->at = a.at, first->out = a.out;
    return stopped;
}

static Lane *sprint_portable(Lane *lanes, size_t count, size_t words) { return sprint(lanes, count, words); }
FOR_MODERN_CPU static Lane *sprint_modern(Lane *lanes, size_t count, size_t words) { return sprint(lanes, count, words); }

/* Go on until some lane is too near an end to sprint, and say which. */
static Status run_together(Table *table, Lane *lanes, size_t count, size_t *slow)
{
    for (;;) {
        size_t words = SIZE_MAX;
        for (*slow = 0; *slow < count; ++*slow)
            if (lanes[*slow].done || !(words = min_size(words, safe_words(&lanes[*slow]))))
                return OK;
        Lane *stopped = (modern_cpu() ? sprint_modern : sprint_portable)(lanes, count, words);
        const Status status = stopped ? step(table, stopped) : OK;
        if (status)
            return status;
    }
}

/* The tail of a message, which is all of a short one: a cell at a time where it fits. */
static Status finish(Table *table, Lane *lane)
{
    Status status = OK;
    while (!status && !lane->done) {
        Runner runner = runner_of(lane);
        uint64_t word = peek(lane);
        if (lane->out_end - lane->out >= MAX_SYMBOL_BYTES && take_cell(&runner, &word) && runner.at <= lane->bits)
            lane->at = runner.at, lane->out = runner.out;
        else
            status = step(table, lane);
    }
    return status;
}

Status decode_message(Table *table, Bytes message, uint8_t *out, size_t capacity, size_t *size)
{
    Lane lane;
    size_t slow;
    Status status;
    if ((status = start(table, &lane, message, out, capacity)) || (status = run_together(table, &lane, 1, &slow)) ||
        (status = finish(table, &lane)))
        return status;
    *size = (size_t)(lane.out - out);
    return OK;
}

Status decode_blocks(Table *table, const Bytes *messages, const size_t *sizes, size_t count, uint8_t *out)
{
    Lane lanes[MESSAGES];
    size_t busy = 0, next = 0, slow;
    Status status = OK;
    while (!status && (busy || next < count)) {
        if (busy < MESSAGES && next < count) {
            status = start(table, &lanes[busy++], messages[next], out, sizes[next]);
            out += sizes[next++];
        } else if (!(status = run_together(table, lanes, busy, &slow)) && !(status = finish(table, &lanes[slow]))) {
            status = lanes[slow].out == lanes[slow].out_end ? OK : DAMAGED;
            lanes[slow] = lanes[--busy];
        }
    }
    return status == OUTPUT_FULL ? DAMAGED : status;
}
