/* One probability from eight, by logistic mixing.
 *
 *     stretch(p) = log2(p / (1 - p))                     squash is its inverse
 *     p = squash(sum of weight[i] * stretch(p[i]))       weight[i] += rate * (bit - p) * stretch(p[i])
 *
 * A stretch counts in 256ths, and a weight in 65,536ths.
 */
#ifndef ROBUSTCODE_MIXER_H
#define ROBUSTCODE_MIXER_H

#include "lanes.h"

enum { FIRST_WEIGHT = CERTAIN / 4, MAX_WEIGHT = 4 * CERTAIN, SQUASHES = 2048, SQUASH_STEP = 4 };

_Static_assert((int64_t)INPUTS * 256 * PROBABILITY_BITS * (MAX_WEIGHT >> 4) < INT32_MAX, "no sum overflows");

static ALWAYS_INLINE Lanes stretch(Lanes p) { return logarithm(p) - logarithm(CERTAIN - p); }

static inline void fill_squashes(uint16_t squashes[SQUASHES])
{
    for (uint32_t i = 0; i < SQUASHES / 2; i++) {
        const uint32_t stretched = SQUASH_STEP * i + SQUASH_STEP / 2, odds = (256 + stretched % 256) << stretched / 256;
        const uint32_t unlikely = 256 * CERTAIN / (odds + 256);
        squashes[SQUASHES / 2 - 1 - i] = (uint16_t)unlikely;
        squashes[SQUASHES / 2 + i] = (uint16_t)(CERTAIN - unlikely);
    }
}

static ALWAYS_INLINE int32_t weighted(Lanes stretched, Lanes weights) { return sum_of(stretched * (weights >> 4)); }

static ALWAYS_INLINE int32_t squash(const uint16_t *squashes, int32_t sum)
{
    const int32_t index = (sum >> 14) + SQUASHES / 2;
    return squashes[index < 0 ? 0 : index < SQUASHES ? index : SQUASHES - 1];
}

/* High at first, so that a short text learns its weights too. */
static ALWAYS_INLINE int32_t mixer_rate(uint32_t leaves) { return (int32_t)(20 + 100 * 4096 / (4096 + leaves)); }

static ALWAYS_INLINE Lanes weights_after(Lanes weights, Lanes stretched, int32_t error, int32_t rate)
{
    const Lanes moved = weights + ((stretched * (error * rate >> 6) + (1 << 14)) >> 15);
    return choose(WHERE(moved >= -MAX_WEIGHT) & WHERE(moved <= MAX_WEIGHT), moved, weights);
}

#endif
