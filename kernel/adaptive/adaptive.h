/* The adaptive model, which docs/format.md specifies.
 *
 * leaves.c turns text into leaves of the trees of tree.c, and spelling.h spells them back. walk.h reaches each
 * leaf by decisions. For each, contexts.h says what came before; counters.h, lists.h and match.h say what followed
 * that the other times; mixer.h makes one probability of it all; and arithmetic.h turns the decision into bits.
 *
 * payload.c does that for the blocks of a run. ../rows/primed.c does it for one row, under the model of primer.c.
 */
#ifndef ROBUSTCODE_ADAPTIVE_H
#define ROBUSTCODE_ADAPTIVE_H

#include "../bits.h"

enum { PROBABILITY_BITS = 16, CERTAIN = 1 << PROBABILITY_BITS };

/* A mark is a leaf that gives no text, and says how to read the next leaf. */
typedef enum { NO_MARK, CAPITAL, JOINED, JOINED_CAPITAL, SWITCH, LITERAL, LAST_MARK = LITERAL + 3 } Mark;

/* In a model of rows, the mark of the longest literals has this meaning instead. */
enum { END_OF_ROW = LAST_MARK };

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
    bool of_rows;
    int code; /* at their end */
    size_t count;
    /* A byte takes at most a switch and its code, and two leaves in each of two codes. A row's end may follow. */
    Leaf items[6 * CHUNK_BYTES + 1];
} Leaves;

/* The leaves of the next chunk of the text, which start in `leaves->code`. The position moves past it.
 * For rows under a table of one code they never change, since messages are made of them. */
Status choose_leaves(Table *table, Bytes text, size_t *position, Leaves *leaves);

/* model.c */

enum { MIN_SIZE_BITS = 10, MAX_SIZE_BITS = 22 };

typedef struct Model Model;

/* What the table's symbols are, which decides the contexts. */
typedef enum { TOKENS, CHARACTERS } SymbolKind;

/* A model needs no more than `free`. After any status but OK, it is good for nothing else. */
Model *model_new(unsigned size_bits, SymbolKind kind);
/* Let it read rows, each of which starts in the base code's stand-in. Call it before the model has read anything. */
void model_expect_rows(Model *model);
Model *model_copy(const Model *model);
/* Where the router names the code `i`, the encoder takes `codes.data[i]`. DAMAGED unless each of those has a tree. */
Status model_set_stand_ins(Model *model, const Table *table, Bytes codes);

/* payload.c */

/* Learn from leaves of two bytes each, the low one first. `*bits` is what a payload would spend on them. */
Status model_prime(Model *model, Table *table, Bytes leaves, size_t *bits);
/* Only a model of rows takes several texts. It puts the end of a row between each two, which reads as a line feed.
 * OUTPUT_FULL means that the payload is longer than `capacity`. */
Status model_encode(Model *model, Table *table, const Bytes *texts, size_t count, uint8_t *out, size_t capacity,
                    size_t *size);
Status model_decode(Model *model, Table *table, Bytes payload, uint8_t *out, size_t size);

/* primer.c */

/* A model that has read a table's sample rows. It never changes again. */
struct Primer {
    Model *model;
    Codec *own; /* of the primer's own code, with all that it needs loaded; NULL if it uses the table's codes */
    Bytes code; /* that code's section */
};

/* BAD_TABLE for a content that breaks a rule. It may load trees of the table. */
Status primer_read(Bytes content, Table *table, Primer **primer);
void primer_free(Primer *primer); /* which may be NULL */

/* The table whose trees its model walks. */
static inline Table *primer_table(const Primer *primer, Table *table)
{
    return primer->own ? codec_table(primer->own) : table;
}

/* NULL if the table has none. */
static inline Status get_primer(Table *table, const Primer **primer)
{
    if (!table->cache->primer_known)
        TRY(table->load(table, PRIMER, 0));
    *primer = table->cache->primer;
    return OK;
}

#endif
