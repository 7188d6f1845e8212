/* A binary arithmetic coder that needs no carry.
 *
 *     middle = low + (high - low) / 65536 * probability        1 keeps [low, middle], and 0 the rest
 *
 * Whenever low and high agree in their top 32 bits, those are settled, and are shifted out.
 */
#ifndef ROBUSTCODE_ARITHMETIC_H
#define ROBUSTCODE_ARITHMETIC_H

#include "adaptive.h"

enum { WORD_BYTES = 4, WORD_BITS = 32, WINDOW_BYTES = 8 };

typedef struct {
    uint64_t low, high;
    uint64_t window; /* in decoding, the payload's eight bytes after the settled ones */
    size_t settled, size;
    uint8_t *out;
    const uint8_t *in;
} Interval;

/* Zeros follow the payload. */
static ALWAYS_INLINE void read_bytes(Interval *interval, size_t at, size_t count)
{
    for (const size_t end = at + count; at < end; at++)
        interval->window = interval->window << 8 | (at < interval->size ? interval->in[at] : 0);
}

/* What does not fit is only counted. */
static ALWAYS_INLINE void write_bytes(Interval *interval, uint64_t value, size_t count)
{
    for (size_t i = 0, at = interval->settled; i < count && at < interval->size; i++, at++, value <<= 8)
        interval->out[at] = (uint8_t)(value >> 56);
}

/* The compiler may not replace this by the comparison that led here. */
static ALWAYS_INLINE unsigned opaque(unsigned bit)
{
#ifdef __GNUC__
    __asm__ volatile("" : "+r"(bit));
#endif
    return bit;
}

/* Write `bit`, or if `decoding` read it. */
static ALWAYS_INLINE unsigned code_bit(Interval *interval, uint32_t probability, unsigned bit, bool decoding)
{
    const uint64_t middle = interval->low + ((interval->high - interval->low) >> PROBABILITY_BITS) * probability;
    /* The bit is set anew in each arm, so that the processor guesses it, and starts on the next decision. */
    if (decoding ? interval->window <= middle : bit) {
        interval->high = middle;
        bit = opaque(1);
    } else {
        interval->low = middle + 1;
        bit = opaque(0);
    }
    while (UNLIKELY(!((interval->low ^ interval->high) >> WORD_BITS))) {
        if (decoding)
            read_bytes(interval, interval->settled + WINDOW_BYTES, WORD_BYTES);
        else
            write_bytes(interval, interval->low, WORD_BYTES);
        interval->settled += WORD_BYTES;
        interval->low <<= WORD_BITS;
        interval->high = interval->high << WORD_BITS | UINT32_MAX;
    }
    return bit;
}

/* A payload ends with the bytes of `high`, up to the first that differs from `low`. */
static ALWAYS_INLINE size_t end_bytes(const Interval *interval)
{
    return WORD_BYTES - highest_bit((uint32_t)((interval->low ^ interval->high) >> WORD_BITS)) / 8;
}

/* The size of the payload. */
static ALWAYS_INLINE size_t write_end(Interval *interval)
{
    write_bytes(interval, interval->high, end_bytes(interval));
    return interval->settled + end_bytes(interval);
}

/* -log2 of the probability of all the decisions so far, rounded down. */
static inline size_t bits_spent(const Interval *interval)
{
    size_t bits = 8 * interval->settled;
    for (uint64_t width = interval->high - interval->low; !(width >> 63); width = width << 1 | 1)
        bits++;
    return bits;
}

static ALWAYS_INLINE bool is_at_end(const Interval *interval)
{
    const size_t count = end_bytes(interval);
    return interval->settled + count == interval->size && !((interval->window ^ interval->high) >> (64 - 8 * count));
}

#endif
