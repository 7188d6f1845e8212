/* From a plan to the bits of a message: the encoding half of reference.py. */
#include <stdlib.h>

#include "bits.h"
#include "text.h"

enum {
    /* The dearest byte: the escapes of a group code and of the base code, then a literal. */
    MAX_BITS_PER_BYTE = 2 * MAX_CODEWORD_BITS + LITERAL_SIZE_BITS + 8,
    MAX_CODED_BYTES = SHORT_BYTES + 1,
};

/* `at` never passes `limit`, where there is still room for a word. To reach it is to have overflowed. */
typedef struct {
    uint8_t *at, *limit;
    uint64_t word;
    unsigned held; /* low bits of `word` that are not yet a whole byte */
} Writer;

static ALWAYS_INLINE void put_bits(Writer *writer, uint64_t value, unsigned length)
{
    writer->word = writer->word << length | value;
    writer->held += length;
    store_big_endian(writer->at, writer->word << (-writer->held & 63));
    writer->at += min_size(writer->held >> 3, (size_t)(writer->limit - writer->at));
    writer->held &= 7;
}

static ALWAYS_INLINE void put_codeword(Writer *writer, Codeword codeword)
{
    put_bits(writer, codeword_value(codeword), codeword_length(codeword));
}

/* Spell the first character of a run of missed bytes. Returns how many numbers that took, or 0. */
static size_t put_escape(Table *table, const Speller *speller, const uint32_t *numbers, size_t count, Writer *writer)
{
    uint8_t bytes[MAX_CHARACTER_BYTES] = {0};
    size_t size = 0;
    for (; size < min_size(count, MAX_CHARACTER_BYTES) && numbers[size] >= speller->count; size++)
        bytes[size] = (uint8_t)(numbers[size] - speller->count);
    size = read_character(bytes, size).size;

    const Speller *base = table_speller(table, BASE);
    if (!base)
        return 0;
    put_codeword(writer, speller->escape);
    if (speller != base) {
        uint32_t in_base[MAX_CHARACTER_BYTES];
        const bool known = trie_parse(base->trie, (Bytes){bytes, size}, in_base) == 1 && in_base[0] < base->count;
        put_codeword(writer, known ? base->codewords[in_base[0]] : base->escape);
        if (known)
            return size;
    }
    put_bits(writer, size - 1, LITERAL_SIZE_BITS);
    for (size_t i = 0; i < size; i++)
        put_bits(writer, bytes[i], 8);
    return size;
}

/* Spell numbers up to the first missed byte. Returns how many. */
static ALWAYS_INLINE size_t put_known(const Codeword *codewords, const uint32_t *numbers, size_t count, Writer *out)
{
    _Static_assert(2 * MAX_CODEWORD_BITS <= WORD_BITS, "two codewords go out in one word");
    Writer writer = *out; /* a copy, which the stores of bytes cannot alias */
    size_t i = 0;
    for (; i + 1 < count; i += 2) {
        const Codeword first = codewords[numbers[i]], second = codewords[numbers[i + 1]];
        if (UNLIKELY(!first || !second))
            break;
        put_bits(&writer, (uint64_t)codeword_value(first) << codeword_length(second) | codeword_value(second),
                 codeword_length(first) + codeword_length(second));
    }
    if (i < count && codewords[numbers[i]])
        put_codeword(&writer, codewords[numbers[i++]]);
    *out = writer;
    return i;
}

static size_t put_portable(const Codeword *codewords, const uint32_t *numbers, size_t count, Writer *writer)
{
    return put_known(codewords, numbers, count, writer);
}

FOR_MODERN_CPU static size_t put_modern(const Codeword *codewords, const uint32_t *numbers, size_t count, Writer *writer)
{
    return put_known(codewords, numbers, count, writer);
}

static Status put_numbers(Table *table, const Speller *speller, const uint32_t *numbers, size_t count, Writer *writer)
{
    for (size_t i = 0, taken; i < count; i += taken) {
        if (numbers[i] < speller->count)
            taken = (modern_cpu() ? put_modern : put_portable)(speller->codewords, numbers + i, count - i, writer);
        else if (!(taken = put_escape(table, speller, numbers + i, count - i, writer)))
            return LOAD_FAILED;
    }
    return OK;
}

/* The symbols of a part of at most SHORT_BYTES, in any style. */
static Status put_styled(Table *table, const Opening *opening, Bytes text, Writer *writer)
{
    const Speller *speller = table_speller(table, opening->code);
    if (!speller)
        return LOAD_FAILED;
    uint8_t coded[MAX_CODED_BYTES];
    uint32_t numbers[MAX_CODED_BYTES];
    const size_t spaces = opening->style != PLAIN, size = text.size - opening->ending_size;
    coded[0] = ' ';
    memcpy(coded + spaces, text.data, size);
    swap_case(coded + spaces, size, (Style)opening->style);
    return put_numbers(table, speller, numbers, trie_parse(speller->trie, (Bytes){coded, spaces + size}, numbers), writer);
}

Status price_part(Table *table, const Opening *opening, Bytes text, size_t *bits)
{
    uint8_t scratch[MAX_CODED_BYTES * MAX_BITS_PER_BYTE / 8 + ENCODE_SLACK];
    Writer writer = {scratch, scratch + sizeof scratch - 8, 0, 0};
    const Status status = put_styled(table, opening, text, &writer);
    *bits = codeword_length(opening->codeword) + 8 * (size_t)(writer.at - scratch) + writer.held;
    return status;
}

static Bytes span_text(Bytes text, const Span *span) { return (Bytes){text.data + span->start, span->end - span->start}; }

/* The switch out of the part before, which has been spelled and so is on the shelf, and then the opening. */
static void put_opening(Table *table, const Plan *plan, const Span *span, Writer *writer)
{
    if (!span->opening)
        return;
    if (span > plan->spans) {
        put_codeword(writer, table->shelf->spellers[span[-1].code]->switch_);
        put_bits(writer, span->gap, GAP_BITS);
    }
    put_codeword(writer, span->opening->codeword);
}

static Status put_short(Table *table, Bytes text, const Plan *plan, Writer *writer)
{
    Status status = OK;
    for (const Span *span = plan->spans; !status && span < plan->spans + plan->count; span++) {
        put_opening(table, plan, span, writer);
        status = put_styled(table, span->opening, span_text(text, span), writer);
    }
    return status;
}

static bool fills_lanes(const Span *span, const Span *end)
{
    if (end - span < LANES)
        return false;
    for (size_t i = 1; i < LANES; i++)
        if (span[i].opening)
            return false;
    return true;
}

static Status put_long(Table *table, Bytes text, const Plan *plan, Writer *writer)
{
    uint32_t(*space)[STRETCH_BYTES + 1] = malloc(LANES * sizeof *space);
    Status status = space ? OK : NO_MEMORY;
    for (const Span *span = plan->spans, *end = span + plan->count; !status && span < end && writer->at < writer->limit;) {
        const Speller *speller = table_speller(table, span->code);
        if (!speller) {
            status = LOAD_FAILED;
            break;
        }
        const size_t lanes = !speller->shallow && fills_lanes(span, end) ? LANES : 1;
        Bytes texts[LANES];
        uint32_t *numbers[LANES];
        size_t counts[LANES];
        for (size_t i = 0; i < lanes; i++)
            texts[i] = span_text(text, span + i), numbers[i] = space[i];
        if (lanes == LANES)
            trie_parse_lanes(speller->trie, texts, numbers, counts);
        else
            counts[0] = trie_parse(speller->trie, texts[0], numbers[0]);
        put_opening(table, plan, span, writer);
        for (size_t i = 0; !status && i < lanes; i++, span++)
            status = put_numbers(table, speller, numbers[i], counts[i], writer);
    }
    free(space);
    return status;
}

Status encode_message(Table *table, Bytes text, uint8_t *out, size_t *size)
{
    *size = 0;
    if (!text.size)
        return OK;
    Plan plan;
    Writer writer = {out, out + text.size + 1, 0, 0};
    Status status = plan_text(table, text, &plan);
    if (!status)
        status = (text.size <= SHORT_BYTES ? put_short : put_long)(table, text, &plan, &writer);
    plan_free(&plan);

    const unsigned padding = -writer.held & 7;
    put_bits(&writer, (1u << padding) - 1, padding);
    if (writer.at == writer.limit) {
        out[0] = STORED;
        memcpy(out + 1, text.data, text.size);
    }
    *size = (size_t)(writer.at - out);
    return status;
}
