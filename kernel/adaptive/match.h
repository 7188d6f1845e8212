/* The leaf that came next when the last two symbols were last seen.
 *
 *     history = 2 * (binary digits of the match's length) + (1 if that leaf is on the right)
 *
 * A list knows only the last few bytes. A match follows a long repeat, and grows surer as it goes.
 */
#ifndef ROBUSTCODE_MATCH_H
#define ROBUSTCODE_MATCH_H

#include "adaptive.h"

typedef struct {
    Leaf *leaves;     /* all so far, in a ring */
    uint32_t *places; /* by context: the count of leaves when it was last seen */
    uint32_t leaf_mask, place_mask, count;
    uint32_t place, length; /* of the match. A length of 0 is none. */
} Matcher;

/* 0 if there is no match. */
static ALWAYS_INLINE Leaf expected_leaf(Matcher *matcher, uint32_t context)
{
    uint32_t *last = &matcher->places[context & matcher->place_mask];
    if (!matcher->length) {
        matcher->place = *last;
        matcher->length = *last != 0;
    }
    *last = matcher->count;
    return matcher->length ? matcher->leaves[matcher->place & matcher->leaf_mask] : 0;
}

static ALWAYS_INLINE void note_leaf(Matcher *matcher, Leaf leaf, Leaf expected)
{
    matcher->leaves[matcher->count++ & matcher->leaf_mask] = leaf;
    matcher->length = leaf == expected ? matcher->length + 1 : 0;
    matcher->place++;
}

static ALWAYS_INLINE unsigned binary_digits(uint32_t length) { return highest_bit(2 * length + 1); }

#endif
