/* The block coding for short flushed texts, which docs/format.md specifies: LZ77 under an arithmetic coder.
 *
 * A block of zstd or deflate either carries its own codes or uses fixed ones. A line of a log is too short for
 * the first, and too unlike other text for the second. Here the probabilities last from block to block instead.
 *
 * search.c splits a text into items, items.h turns an item into decisions, and run.c has the loops.
 */
#ifndef ROBUSTCODE_LZ_H
#define ROBUSTCODE_LZ_H

#include "../bits.h"

enum { LZ_RUN_BITS = 20, LZ_RUN_BYTES = 1 << LZ_RUN_BITS };

/* One byte as it is, or a copy of earlier text. */
typedef struct {
    uint32_t length;
    uint32_t distance; /* 0 for a literal */
} Item;

/* search.c */

enum { HEAD_BITS = 13, CHAINED_BYTES = 1 << 16 };

/* Hash chains. They link only recent positions, so that many writers in one process still fit in the cache. */
typedef struct {
    uint32_t count;                 /* of the positions that have been added */
    uint32_t heads[1 << HEAD_BITS]; /* a position plus 1, or 0 for none */
    uint16_t steps[CHAINED_BYTES];  /* a ring: how far before a position the next one lies, or 0 */
} Chains;

Chains *chains_new(void);
/* The item that should come at `position`. `repeat` is the distance of the last copy. */
Item next_item(Chains *chains, Bytes text, uint32_t position, uint32_t repeat);

/* run.c */

/* A run either encodes or decodes. After any status but OK, it is good for nothing but `lz_free`. */
typedef struct LzRun LzRun;

LzRun *lz_new(Bytes primer); /* NULL if memory runs out, or if the primer is longer than a run */
LzRun *lz_copy(const LzRun *run);
void lz_free(LzRun *run);
/* OUTPUT_FULL means that the payload is longer than `capacity`, or that the run has no room for the text. */
Status lz_encode(LzRun *run, Bytes text, uint8_t *out, size_t capacity, size_t *size);
Status lz_decode(LzRun *run, Bytes payload, uint8_t *out, size_t size);

#endif
