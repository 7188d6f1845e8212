/* What came before a leaf.
 *
 *     context[i] = hash(value[i], the code, the mark and i)
 *
 * The first three recur often, and have a counter for each branch. The others have a list of leaves.
 */
#ifndef ROBUSTCODE_CONTEXTS_H
#define ROBUSTCODE_CONTEXTS_H

#include "adaptive.h"

enum { COUNTED = 3, LISTED = 4, CONTEXTS = COUNTED + LISTED };
enum { MAX_LETTER_BYTES = 2 }; /* among tokens; a longer symbol is taken for a piece of a word */
enum { FIELD = 256, COLUMNS = 256, FIGURES_IN_FIELDS = 4, FIGURES_IN_LINES = 24 };

typedef struct {
    SymbolKind kind;
    /* In these three, the newest is lowest. */
    uint64_t bytes;
    uint32_t symbols; /* as leaves */
    uint32_t shape;   /* the classes of the symbols' first and last bytes, without repeats */
    uint32_t word;    /* a hash of the last symbol, or of a whole word that the code spells letter by letter */
    /* For tables and lists of numbers. A symbol that ends in a letter only sets `figures` to 0. */
    uint32_t figures; /* bytes since then */
    uint32_t column;  /* FIELD times the field of the line, plus the place in the field */
    Leaf above[COLUMNS];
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

static ALWAYS_INLINE size_t above_index(uint32_t column) { return (column + column / FIELD * 16) % COLUMNS; }
static ALWAYS_INLINE bool is_letter(uint8_t class) { return (class | 32) == 'a'; }

/* Eight bytes can be read from the text, however short it is. `classes` holds `class_of` for every byte. */
static ALWAYS_INLINE void note_symbol(Past *past, const uint8_t *classes, Leaf leaf, Bytes text)
{
    const size_t size = min_size(text.size, sizeof past->bytes);
    const uint64_t last_bytes = load_big_endian(text.data + text.size - size) >> (64 - 8 * size);
    const uint8_t first = classes[text.data[0]], last = classes[text.data[text.size - 1]];
    const bool is_single = (text.size <= MAX_LETTER_BYTES) | (past->kind == CHARACTERS);
    const bool spells_on = is_single & is_letter(first) & is_letter((uint8_t)past->shape);
    past->bytes = past->bytes << (8 * size - 1) << 1 | last_bytes;
    past->symbols = past->symbols << 16 | leaf;
    past->shape = with_class(with_class(past->shape, first), last);
    past->word = hash(past->word * spells_on, leaf);
    if (is_letter(last)) {
        past->figures = 0;
        return;
    }
    past->figures += (uint32_t)text.size;
    past->above[above_index(past->column)] = leaf;
    for (size_t i = 0; i < text.size; i++)
        past->column = column_after(past->column, text.data[i]);
}

static ALWAYS_INLINE void hash_values(const uint32_t values[CONTEXTS], unsigned code, Mark mark,
                                      uint32_t contexts[CONTEXTS])
{
    UNROLL
    for (unsigned i = 0; i < CONTEXTS; i++)
        contexts[i] = hash(values[i], code << 8 | (unsigned)mark << 4 | i);
}

/* A character says less than a token. So short contexts recur so often that they need the counters. */
static ALWAYS_INLINE void hash_character_contexts(const Past *past, unsigned code, Mark mark,
                                                  uint32_t contexts[CONTEXTS])
{
    const uint32_t four_bytes = (uint32_t)past->bytes, four_more = (uint32_t)(past->bytes >> 32);
    const uint32_t values[CONTEXTS] = {
        past->symbols & 0xFFFF,
        past->symbols,
        four_bytes & 0xFFFFFF,
        four_bytes,
        hash(four_bytes, four_more & 0xFF),
        past->word,
        hash(four_bytes, four_more & 0xFFFF),
    };
    hash_values(values, code, mark, contexts);
}

static ALWAYS_INLINE void hash_token_contexts(const Past *past, unsigned code, Mark mark, uint32_t contexts[CONTEXTS])
{
    const bool in_table = past->figures >= (past->column >= FIELD ? FIGURES_IN_FIELDS : FIGURES_IN_LINES);
    const uint32_t four_bytes = (uint32_t)past->bytes, three_more = (uint32_t)(past->bytes >> 32) & 0xFFFFFF;
    const uint32_t values[CONTEXTS] = {
        0,
        past->word,
        in_table ? hash(past->column, 0) : past->shape & 0xFFFFFF,
        four_bytes & 0xFF,
        in_table ? hash(past->column, past->above[above_index(past->column)]) : four_bytes & 0xFFFFFF,
        hash(four_bytes, three_more),
        past->symbols,
    };
    hash_values(values, code, mark, contexts);
}

#endif
