/* What came before a leaf.
 *
 *     context[i] = hash(value[i], the code, the mark and i)
 *
 * The first three recur often, and have a counter for each branch. The others have a list of leaves.
 */
#ifndef ROBUSTCODE_CONTEXTS_H
#define ROBUSTCODE_CONTEXTS_H

#include "adaptive.h"

enum { COUNTED = 3, LISTED = 4, CONTEXTS = COUNTED + LISTED, FIELD = 256, LEAST_FIGURES = 4 };

/* In the first three, the newest is lowest. */
typedef struct {
    uint64_t bytes;
    uint32_t symbols; /* as leaves */
    uint32_t shape;   /* the classes of the symbols' first and last bytes, without repeats */
    uint32_t column;  /* in a table of figures: FIELD times the field, plus the place in it */
    uint32_t figures; /* bytes since a symbol ended in a letter */
} Past;

static inline uint8_t class_of(unsigned byte)
{
    return (uint8_t)(byte - '0' < 10 ? '0' : byte - 'A' < 26 ? 'A' : byte - 'a' < 26 || byte >= 0x80 ? 'a' : byte);
}

static ALWAYS_INLINE uint32_t with_class(uint32_t shape, uint8_t class)
{
    return shape << 8 * (class != (uint8_t)shape) | class;
}

static ALWAYS_INLINE uint32_t column_after(uint32_t column, uint8_t byte)
{
    const bool separates = byte == ',' || byte == ';' || byte == '|' || byte == '\t';
    return byte == '\n' ? 0 : (separates ? column | (FIELD - 1) : column) + 1;
}

/* Eight bytes can be read from the text, however short it is. `classes` holds `class_of` for every byte. */
static ALWAYS_INLINE void note_symbol(Past *past, const uint8_t *classes, Leaf leaf, Bytes text)
{
    const size_t size = min_size(text.size, sizeof past->bytes);
    const uint64_t last_bytes = load_big_endian(text.data + text.size - size) >> (64 - 8 * size);
    const uint8_t last_class = classes[text.data[text.size - 1]];
    past->bytes = past->bytes << (8 * size - 1) << 1 | last_bytes;
    past->symbols = past->symbols << 16 | leaf;
    past->shape = with_class(with_class(past->shape, classes[text.data[0]]), last_class);
    if (last_class == 'a' || last_class == 'A') {
        past->figures = 0;
        return;
    }
    past->figures += (uint32_t)text.size;
    for (size_t i = 0; i < text.size; i++)
        past->column = column_after(past->column, text.data[i]);
}

static ALWAYS_INLINE void hash_contexts(const Past *past, unsigned code, Mark mark, uint32_t contexts[CONTEXTS])
{
    const bool in_table = past->figures >= LEAST_FIGURES && past->column >= FIELD;
    const uint32_t four_bytes = (uint32_t)past->bytes, three_more = (uint32_t)(past->bytes >> 32) & 0xFFFFFF;
    const uint32_t values[CONTEXTS] = {
        0,
        past->symbols & 0xFFFF,
        in_table ? hash(0, past->column) : past->shape & 0xFFFFFF,
        four_bytes & 0xFF,
        four_bytes & 0xFFFFFF,
        hash(four_bytes, three_more),
        past->symbols,
    };
    UNROLL
    for (unsigned i = 0; i < CONTEXTS; i++)
        contexts[i] = hash(values[i], code << 8 | (unsigned)mark << 4 | i);
}

#endif
