/* A number for each input of the mixer. The formulas on them are written once, with C's own operators.
 *
 * Where the compiler has vectors, `Lanes` holds all the inputs, and a loop over them has one turn. Elsewhere it
 * holds one. Both give the same numbers.
 */
#ifndef ROBUSTCODE_LANES_H
#define ROBUSTCODE_LANES_H

#include "adaptive.h"

enum { INPUTS = 8 };

#if (defined(__clang__) || __GNUC__ >= 12) && !defined(ROBUSTCODE_PORTABLE)

/* No vector is passed in a real call, so the builds turn off the warning about their ABI. */
typedef int32_t Lanes __attribute__((vector_size(INPUTS * sizeof(int32_t))));
typedef float Floats __attribute__((vector_size(sizeof(Lanes))));

#define WHERE(condition) (condition)

static ALWAYS_INLINE Lanes lanes_at(const int32_t *p)
{
    return (Lanes){p[0], p[1], p[2], p[3], p[4], p[5], p[6], p[7]};
}

static ALWAYS_INLINE int32_t sum_of(Lanes lanes)
{
    lanes += __builtin_shufflevector(lanes, lanes, 4, 5, 6, 7, 0, 1, 2, 3);
    lanes += __builtin_shufflevector(lanes, lanes, 2, 3, 0, 1, 6, 7, 4, 5);
    return (lanes + __builtin_shufflevector(lanes, lanes, 1, 0, 3, 2, 5, 4, 7, 6))[0];
}

/* A float holds these numbers exactly, and its top bits are the very fields that are wanted. Nothing is rounded. */
static ALWAYS_INLINE Lanes logarithm(Lanes lanes)
{
    return ((Lanes) __builtin_convertvector(lanes, Floats) >> 15) - (127 << 8);
}

#else

typedef int32_t Lanes;

#define WHERE(condition) (-(Lanes)(condition))

static ALWAYS_INLINE Lanes lanes_at(const int32_t *p) { return *p; }
static ALWAYS_INLINE int32_t sum_of(Lanes lanes) { return lanes; }

/* 256 log2 of a number from 1 to 65535, in straight lines between the powers of two. */
static ALWAYS_INLINE Lanes logarithm(Lanes number)
{
    const int32_t power = (int32_t)highest_bit((uint32_t)number);
    return 256 * power + (256 * number >> power) - 256;
}

#endif

enum { WIDTH = sizeof(Lanes) / sizeof(int32_t) };

static ALWAYS_INLINE Lanes choose(Lanes where, Lanes yes, Lanes no) { return (yes & where) | (no & ~where); }
static ALWAYS_INLINE void store_lanes(int32_t *p, Lanes lanes) { memcpy(p, &lanes, sizeof lanes); }

#endif
