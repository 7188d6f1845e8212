/* A counter is the probability of going right, which learns fast at first and then more slowly.
 *
 *     probability += (bit - probability) * rate        rate -= rate * rate, so it falls as 1 / count
 *
 * From the low end it holds 16 bits of probability, 10 of rate, and the top 6 bits of its key. A counter with
 * another key is another's, and starts again.
 */
#ifndef ROBUSTCODE_COUNTERS_H
#define ROBUSTCODE_COUNTERS_H

#include "lanes.h"

enum { RATE_BITS = 10, RATE_ONE = 1 << RATE_BITS, FIRST_RATE = 600, CHECK_SHIFT = PROBABILITY_BITS + RATE_BITS };

static ALWAYS_INLINE Lanes probability_of(Lanes counter) { return counter & (CERTAIN - 1); }

static ALWAYS_INLINE Lanes counter_for(Lanes key, Lanes found, int32_t prior)
{
    const Lanes check = key & -(1 << CHECK_SHIFT);
    const Lanes is_new = WHERE((found & -(1 << CHECK_SHIFT)) != check) | WHERE(found == 0);
    return choose(is_new, check + (FIRST_RATE * CERTAIN + prior), found);
}

/* The rate stops falling where its square rounds to 0. A larger `slowing` rounds it up for longer. */
static ALWAYS_INLINE Lanes counter_after(Lanes counter, unsigned bit, Lanes slowing)
{
    const Lanes rate = counter >> PROBABILITY_BITS & (RATE_ONE - 1);
    const int32_t target = bit ? CERTAIN - 1 : 1;
    const Lanes step = (target - probability_of(counter)) * rate >> RATE_BITS;
    return counter + step - ((rate * rate + slowing) >> RATE_BITS) * CERTAIN;
}

#endif
