/* Canonical codewords from their lengths. */
#include "../bits.h"

bool canonical_build(Canonical *canonical, Codeword *codewords, const uint8_t *lengths, size_t count)
{
    uint32_t population[MAX_CODEWORD_BITS + 1] = {0}, next[MAX_CODEWORD_BITS + 1] = {0};
    for (size_t i = 0; i < count; i++) {
        if (lengths[i] < 1 || lengths[i] > MAX_CODEWORD_BITS)
            return false;
        population[lengths[i]]++;
    }

    uint64_t taken = 0;
    uint32_t rank = 0;
    for (unsigned length = 1; length <= MAX_CODEWORD_BITS; length++) {
        const unsigned unused = MAX_CODEWORD_BITS - length;
        next[length] = (uint32_t)(taken >> unused);
        canonical->offset[length] = rank - next[length]; /* wraps, and wraps back when a codeword is added */
        taken += (uint64_t)population[length] << unused;
        rank += population[length];
        if (taken > 1 << MAX_CODEWORD_BITS)
            return false;
        canonical->limit[length] = (uint32_t)taken;
    }

    for (size_t i = 0; i < count; i++)
        codewords[i] = make_codeword(next[lengths[i]]++, lengths[i]);
    return true;
}
