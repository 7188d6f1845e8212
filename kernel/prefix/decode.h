/* A round: the step from bits to text, which long messages and short ones share. */
#ifndef ROBUSTCODE_DECODE_H
#define ROBUSTCODE_DECODE_H

#include "../bits.h"

enum {
    /* A round loads 64 bits and looks up this many cells in them. */
    ROUND_CELLS = BITBUF_BITS / MAX_CELL_CODEWORD_BITS,
    ROUND_BITS = ROUND_CELLS * MAX_CELL_CODEWORD_BITS,
    ROUND_BYTES = ROUND_CELLS * MAX_SYMBOL_BYTES,
};

/* All that a round needs. Loops work on a copy, which the stores of text cannot alias. */
typedef struct {
    const DecodeTable *lookup;
    const uint8_t *in;
    uint64_t at; /* in bits */
    uint8_t *out;
} Position;

/* One message that is being decoded. */
typedef struct {
    Position now;
    uint64_t bits;
    uint8_t *out_end;
    const Opening *opening;
    uint8_t *part; /* where the text of the part starts */
    bool done;
} Stream;

static ALWAYS_INLINE size_t cell_of(uint64_t bitbuf) { return (size_t)(bitbuf >> (64 - CELL_BITS)); }

static ALWAYS_INLINE uint32_t cell_rank(const DecodeTable *lookup, uint64_t bitbuf)
{
    return (uint32_t)(bitbuf >> lookup->cell_shift[cell_of(bitbuf)]) + lookup->cell_offset[cell_of(bitbuf)];
}

static ALWAYS_INLINE uint64_t load_bitbuf(const Position *now)
{
    return load_big_endian(now->in + (now->at >> 3)) << (now->at & 7);
}

/* It needs ROUND_BYTES of room, and has no branch: a stop takes no bits and gives no text, so the round stays there.
 * False if it met one. */
static ALWAYS_INLINE bool decode_round(Position *now, uint64_t bitbuf)
{
    const DecodeTable *lookup = now->lookup;
    const uint8_t *sizes = lookup->sizes;
    size_t bits = 0;
    UNROLL
    for (size_t turn = 0; turn < ROUND_CELLS; turn++) {
        bits = lookup->cell_bits[cell_of(bitbuf)];
        const size_t rank = cell_rank(lookup, bitbuf), size = sizes[rank];
        memcpy(now->out, lookup->texts[rank], MAX_SYMBOL_BYTES);
        now->out += size;
        now->at += bits;
        bitbuf <<= bits;
    }
    return bits;
}

/* One symbol with every check, for where a round stops. A switch counts as DAMAGED. */
Status decode_rare_symbol(Table *table, Stream *stream);

#endif
