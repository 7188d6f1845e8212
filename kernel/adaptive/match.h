/* The leaf that came next when the last two symbols were last seen.
 *
 *     history = 2 * (binary digits of the match's length) + (1 if that leaf is on the right)
 *
 * A list knows only the last few bytes. A match follows a long repeat, and grows surer as it goes.
 */
#ifndef ROBUSTCODE_MATCH_H
#define ROBUSTCODE_MATCH_H

#include "adaptive.h"

/* Places count leaves. */
typedef struct {
    uint32_t count;         /* of the leaves so far */
    uint32_t place, length; /* of the match. A length of 0 is none. */
} Matcher;

/* At the place where the context was last seen. That is 0 if it never was. */
static ALWAYS_INLINE void start_match(Matcher *matcher, uint32_t last_seen)
{
    matcher->place = last_seen;
    matcher->length = last_seen != 0;
}

static ALWAYS_INLINE void follow_match(Matcher *matcher, bool was_right)
{
    matcher->length = was_right ? matcher->length + 1 : 0;
    matcher->place++;
    matcher->count++;
}

static ALWAYS_INLINE unsigned binary_digits(uint32_t length) { return highest_bit(2 * length + 1); }

#endif
