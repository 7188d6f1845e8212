/* Greedy parsing: at each place, the longest symbol that matches. trie.c builds the trie, and parse.c walks it.
 *
 * The trie is a double array. A node's child for a byte lies at the node's base plus that byte, and is labelled
 * with the byte. No two nodes share a base, so the label alone proves whose child it is. Leaves have base 0.
 * The first 256 nodes are those of the first byte, so a match always makes progress.
 */
#ifndef ROBUSTCODE_PARSE_H
#define ROBUSTCODE_PARSE_H

#include "../bits.h"

/* From the low end: the size of the text, the length of its codeword, an index, and the depth of its node.
 * The nodes of the first byte have depth 0. The index counts from the first codeword of that length, so the encoder
 * needs no second look-up by symbol. A byte that starts no symbol has length 0, and is its own index. */
typedef uint32_t Match;

enum {
    SIZE_BITS = 5,
    INDEX_BITS = 18,
    INDEX_SHIFT = SIZE_BITS + LENGTH_BITS,
    DEPTH_SHIFT = INDEX_SHIFT + INDEX_BITS,
    LABEL_BITS = 8,
    BASE_BITS = 32 - LABEL_BITS,
};

_Static_assert(MAX_SYMBOL_BYTES < 1 << SIZE_BITS && MAX_CODE_SYMBOLS <= 1 << INDEX_BITS, "a match holds any symbol");
_Static_assert(MAX_SYMBOL_BYTES <= 1 << (32 - DEPTH_SHIFT), "and any depth");

static inline Match make_match(size_t size, unsigned length, uint32_t index)
{
    return index << INDEX_SHIFT | length << SIZE_BITS | (Match)size;
}

static inline size_t match_size(Match match) { return match & ((1 << SIZE_BITS) - 1); }
static inline unsigned match_length(Match match) { return match >> SIZE_BITS & ((1 << LENGTH_BITS) - 1); }
static inline uint32_t match_index(Match match) { return match >> INDEX_SHIFT & ((1 << INDEX_BITS) - 1); }
static inline bool is_symbol(Match match) { return match_length(match); }

/* From the low end: label, base, and the longest match on the way to the node. */
static inline Node make_node(uint8_t label, size_t base, Match match, size_t depth)
{
    return (Node)((Match)depth << DEPTH_SHIFT | match) << 32 | (Node)base << LABEL_BITS | label;
}

static inline uint8_t node_label(Node node) { return (uint8_t)node; }
static inline size_t node_base(Node node) { return (uint32_t)node >> LABEL_BITS; }
static inline Match node_match(Node node) { return (Match)(node >> 32); }
static inline size_t node_depth(Node node) { return (size_t)(node >> (32 + DEPTH_SHIFT)); }

/* One allocation. NULL if memory runs out, or unless the symbols ascend and keep to the format's limits. */
Node *trie_new(const Bytes *symbols, const Match *matches, uint32_t count, size_t *node_count /* or NULL */);

enum {
    /* Walks that take turns, so that each waits for memory while the others run. */
    LANES = 7,
    /* A lane goes on this far into the share of the next, where it nearly always falls in step with that one. */
    OVERLAP_BYTES = 10,
    MAX_PARSE_BYTES = CHUNK_BYTES,
    MAX_SHARE_BYTES = (MAX_PARSE_BYTES + LANES - 1) / LANES,
    /* The last lane may take twice the steps that its share should need, and a step looks one byte ahead. */
    PARSE_SPACE = (LANES - 1) * MAX_SHARE_BYTES + 2 * (MAX_SHARE_BYTES + OVERLAP_BYTES) + 2,
};

_Static_assert(MAX_PARSE_BYTES + MAX_SYMBOL_BYTES < PARSE_SPACE, "the place after any match can be read");

/* A text, and the longest match at those of its places that a lane has visited; 0 at the others. */
typedef struct {
    uint8_t text[PARSE_SPACE];
    Match matches[PARSE_SPACE];
    size_t size;
    const Node *trie;
} Parse;

/* The longest match at the start of a text that is not empty. */
Match longest_match(const Node *trie, Bytes text);
/* Fill in the rest, once `parse->text` holds `size` bytes, at most MAX_PARSE_BYTES. */
void find_matches(Parse *parse, const Node *trie, size_t size);

/* Let the text end here. It may be any place up to the size that `find_matches` was given. */
static inline void end_parse(Parse *parse, size_t size)
{
    parse->size = size;
    parse->matches[size] = 0;
}

static inline Match match_at(const Parse *parse, size_t at)
{
    /* Unless no lane has visited the place, or the match has run past the end. */
    if (match_size(parse->matches[at]) - 1 < parse->size - at)
        return parse->matches[at];
    return longest_match(parse->trie, (Bytes){parse->text + at, parse->size - at});
}

#endif
