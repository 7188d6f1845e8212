/* What all the codes of a table share: the openings and the gaps. */
#include "../bits.h"

const Bytes GAPS[1 << GAP_BITS] = {
    {(const uint8_t *)"", 0}, {(const uint8_t *)" ", 1}, {(const uint8_t *)"\n", 1}, {(const uint8_t *)"\t", 1}};

enum { CODE_AT, STYLE_AT, LENGTH_AT, SIZE_AT, FIELD_BYTES }; /* and then the ending */

static bool openings_ascend(const Opening *a, const Opening *b)
{
    const Bytes endings[] = {{a->ending, a->ending_size}, {b->ending, b->ending_size}};
    return a->code < b->code || a->style < b->style || (a->style == b->style && ascend(endings[0], endings[1]));
}

/* So that the encoder finds one among hundreds as fast as among a few. */
static void index_openings(Openings *all, uint16_t count)
{
    memset(all->shapes, 0, sizeof all->shapes);
    memset(all->slots, 0, sizeof all->slots);
    for (uint16_t i = 0; i < count; i++) {
        Opening *opening = &all->openings[i];
        const unsigned shape = (unsigned)(STYLE_SHAPES * opening->style + opening->ending_size);
        opening->key = opening_key(opening->code, shape, (Bytes){opening->ending, opening->ending_size});
        all->shapes[opening->code] |= 1u << shape;
        all->slots[opening_slot(all, opening->key)] = (uint16_t)(i + 1);
    }
}

static bool read_openings(Openings *all, Bytes content, uint8_t *lengths, Codeword *codewords)
{
    uint16_t count = 0;
    unsigned codes = 0;
    for (size_t at = 0; at < content.size; count++) {
        const uint8_t *field = content.data + at;
        if (count == MAX_OPENINGS || content.size - at < FIELD_BYTES)
            return false;
        Opening opening = {.code = field[CODE_AT], .style = field[STYLE_AT], .ending_size = field[SIZE_AT]};
        at += FIELD_BYTES + opening.ending_size;
        if (at > content.size || opening.ending_size > MAX_ENDING_BYTES || opening.style > CAPITALS)
            return false;
        if (opening.code == codes && opening.style == PLAIN && !opening.ending_size)
            all->first[codes++] = count;
        if (opening.code + 1u != codes || codes > all->code_count)
            return false;
        memcpy(opening.ending, field + FIELD_BYTES, opening.ending_size);
        if (count && !openings_ascend(&all->openings[count - 1], &opening))
            return false;
        all->openings[count] = opening;
        lengths[count] = field[LENGTH_AT];
    }
    all->first[codes] = count;
    if (codes != all->code_count || !canonical_build(&all->canonical, codewords, lengths, count))
        return false;
    if (all->canonical.limit[MAX_CODEWORD_BITS] > (uint32_t)STORED << (MAX_CODEWORD_BITS - 8))
        return false;
    index_openings(all, count);
    memset(all->cells, 0, sizeof all->cells);
    for (uint16_t i = 0; i < count; i++) {
        const int spare = OPENING_CELL_BITS - lengths[i];
        for (size_t rest = 0; spare >= 0 && rest < (size_t)1 << spare; rest++)
            all->cells[codeword_value(codewords[i]) << spare | rest] = (uint16_t)(i + 1);
        all->openings[i].codeword = codewords[i];
        all->by_rank[codeword_rank(&all->canonical, codewords[i])] = i;
    }
    return true;
}

Status openings_read(Bytes content, unsigned code_count, Openings **result)
{
    Openings *all = malloc(sizeof(Openings) + min_size(content.size / FIELD_BYTES, MAX_OPENINGS) * sizeof(Opening));
    uint8_t *lengths = calloc(MAX_OPENINGS, 1);
    Codeword *codewords = malloc(MAX_OPENINGS * sizeof(Codeword));
    Status status = NO_MEMORY;
    if (all && lengths && codewords) {
        all->code_count = code_count;
        const bool in_range = code_count >= 1 && code_count <= MAX_CODES;
        status = in_range && read_openings(all, content, lengths, codewords) ? OK : BAD_TABLE;
    }
    free(codewords);
    free(lengths);
    *result = status ? NULL : all;
    if (status)
        free(all);
    return status;
}
