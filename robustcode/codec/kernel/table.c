/* What all the codes of a table share: the openings (opening.py) and the gaps (planner.py). */
#include <stdlib.h>

#include "bits.h"

const Bytes GAPS[1 << GAP_BITS] = {
    {(const uint8_t *)"", 0}, {(const uint8_t *)" ", 1}, {(const uint8_t *)"\n", 1}, {(const uint8_t *)"\t", 1}};

enum { FIELD_BYTES = 4 }; /* code, style, length, size of the ending */

static bool read_openings(Openings *table, Bytes content)
{
    uint8_t lengths[MAX_OPENINGS] = {0};
    Codeword codewords[MAX_OPENINGS];
    uint16_t count = 0;
    unsigned codes = 0;
    for (size_t at = 0; at < content.size; count++) {
        const uint8_t *field = content.data + at;
        if (count == MAX_OPENINGS || content.size - at < FIELD_BYTES || field[3] > MAX_ENDING_BYTES ||
            (at += FIELD_BYTES + field[3]) > content.size || field[0] >= table->code_count || field[1] > CAPITALS)
            return false;
        if (field[0] == codes && field[1] == PLAIN && !field[3])
            table->first[codes++] = count;
        if (field[0] + 1u != codes)
            return false;
        table->openings[count] = (Opening){.code = field[0], .style = field[1], .ending_size = field[3]};
        memcpy(table->openings[count].ending, field + FIELD_BYTES, field[3]);
        lengths[count] = field[2];
    }
    table->first[codes] = count;
    if (codes != table->code_count || !canonical_build(&table->canonical, codewords, lengths, count))
        return false;
    for (uint16_t i = 0; i < count; i++) {
        table->openings[i].codeword = codewords[i];
        table->by_rank[codeword_rank(&table->canonical, codewords[i])] = i;
    }
    return true;
}

Openings *openings_new(Bytes content, unsigned code_count)
{
    Openings *table = malloc(sizeof(Openings) + content.size / FIELD_BYTES * sizeof(Opening));
    if (!table)
        return NULL;
    table->code_count = code_count;
    if (code_count >= 1 && code_count <= MAX_CODES && read_openings(table, content))
        return table;
    free(table);
    return NULL;
}
