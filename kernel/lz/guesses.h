/* Probabilities that learn from each decision. A routine writes what it is given, or if `decoding` reads it. */
#ifndef ROBUSTCODE_GUESSES_H
#define ROBUSTCODE_GUESSES_H

#include "../adaptive/arithmetic.h"

enum { MOST_SEEN = 30 };

/* All zeros is a guess that knows nothing. */
typedef struct {
    int16_t lean; /* the probability of a 1, less one half */
    uint16_t seen;
} Guess;

static ALWAYS_INLINE unsigned decide(Interval *interval, Guess *guess, unsigned bit, bool decoding)
{
    uint32_t probability = (uint32_t)(guess->lean + CERTAIN / 2);
    bit = code_bit(interval, probability, bit, decoding);
    const unsigned slowness = highest_bit(guess->seen + 2u);
    probability = bit ? probability + ((CERTAIN - probability) >> slowness) : probability - (probability >> slowness);
    guess->lean = (int16_t)((int32_t)probability - CERTAIN / 2);
    guess->seen = (uint16_t)(guess->seen + (guess->seen < MOST_SEEN));
    return bit;
}

/* The highest bit comes first. Each has its own guess for every value of the bits before it. */
static ALWAYS_INLINE uint32_t code_tree(Interval *interval, Guess *tree, unsigned bits, uint32_t value, bool decoding)
{
    uint32_t node = 1;
    for (unsigned left = bits; left--;)
        node = 2 * node + decide(interval, &tree[node], value >> left & 1, decoding);
    return node - (1u << bits);
}

#endif
