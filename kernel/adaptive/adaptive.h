/* The adaptive block coding, which docs/format.md specifies.
 *
 * leaves.c turns text into leaves of the trees of tree.c, and payload.c spells them back. walk.h reaches each
 * leaf by decisions. For each, contexts.h says what came before; counters.h, lists.h and match.h say what followed
 * that the other times; mixer.h makes one probability of it all; and arithmetic.h turns the decision into bits.
 */
#ifndef ROBUSTCODE_ADAPTIVE_H
#define ROBUSTCODE_ADAPTIVE_H

#include "../bits.h"

enum { PROBABILITY_BITS = 16, CERTAIN = 1 << PROBABILITY_BITS };

/* A mark is a leaf that gives no text, and says how to read the next leaf. */
typedef enum { NO_MARK, CAPITAL, JOINED, JOINED_CAPITAL, SWITCH, LITERAL, LAST_MARK = LITERAL + 3 } Mark;

/* Leaves count from 1: first the marks, then the code's symbols. */
typedef uint16_t Leaf;

enum {
    FIRST_SYMBOL = LAST_MARK + 1,
    IS_LEAF = 1 << 15,
    MAX_TREE_SYMBOLS = IS_LEAF - 1 - FIRST_SYMBOL,
};

static inline uint32_t hash(uint32_t seed, uint32_t value)
{
    const uint32_t product = (seed * 0x2C9277B5u + value + 1) * 0x9E3779B1u;
    return product ^ product >> 15;
}

/* tree.c */

enum { LINE_LEVELS = 4 }; /* the counters of so many levels share a line of the cache */

/* It is numbered by the first leaf on its right. */
typedef struct {
    uint32_t key;      /* where its counters are, within a context */
    uint16_t prior;    /* the probability of going right */
    uint16_t depth;
    uint16_t child[2]; /* a branch, or IS_LEAF plus a leaf */
} Branch;

struct Tree {
    uint16_t root;
    Leaf end; /* one past the last */
    uint32_t first_rank[MAX_CODEWORD_BITS + 1]; /* of each length of codeword */
    Leaf *by_rank;
    uint32_t *starts; /* of each leaf's symbol in `texts`, and then their end */
    uint8_t *texts;   /* which end in MAX_SYMBOL_BYTES to spare */
    Branch branches[];
};

/* One allocation, or NULL. A code has at most MAX_TREE_SYMBOLS. With no code, the tree of BYTE_CODE. */
Tree *tree_new(const Code *code);

static inline Status get_tree(Table *table, unsigned code, const Tree **tree)
{
    if (!table->cache->trees[code])
        TRY(table->load(table, TREE, code));
    *tree = table->cache->trees[code];
    return OK;
}

/* leaves.c */

typedef struct {
    const uint8_t *stand_ins; /* the model's */
    int code;                 /* at their end */
    size_t count;
    Leaf items[6 * CHUNK_BYTES]; /* a byte takes at most a switch and its code, and two leaves in each of two codes */
} Leaves;

/* The leaves of the next chunk of the text, which start in `leaves->code`. The position moves past it. */
Status choose_leaves(Table *table, Bytes text, size_t *position, Leaves *leaves);

/* model.c */

enum { MIN_SIZE_BITS = 10, MAX_SIZE_BITS = 22 };

typedef struct Model Model;

/* What the table's symbols are, which decides the contexts. */
typedef enum { TOKENS, CHARACTERS } SymbolKind;

/* A model needs no more than `free`. After any status but OK, it is good for nothing else. */
Model *model_new(unsigned size_bits, SymbolKind kind);
Model *model_copy(const Model *model);
/* Where the router names the code `i`, the encoder takes `codes.data[i]`. DAMAGED unless each of those has a tree. */
Status model_set_stand_ins(Model *model, const Table *table, Bytes codes);

/* payload.c */

/* Learn from leaves of two bytes each, the low one first. `*bits` is what a payload would spend on them. */
Status model_prime(Model *model, Table *table, Bytes leaves, size_t *bits);
/* OUTPUT_FULL means that the payload is longer than `capacity`. */
Status model_encode(Model *model, Table *table, Bytes text, uint8_t *out, size_t capacity, size_t *size);
Status model_decode(Model *model, Table *table, Bytes payload, uint8_t *out, size_t size);

#endif
