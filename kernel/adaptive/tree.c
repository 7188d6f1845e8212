/* A code's symbols in an alphabetic tree.
 *
 *     weight(leaf) = 2^-length        a branch splits its leaves where the weights are most even
 *     prior(branch) = weight on its right / weight under it
 *
 * So a model that has learned nothing costs about what the prefix code does, and symbols that start alike
 * share their first decisions.
 */
#include "adaptive.h"

enum { LINE_MASK = (1 << LINE_LEVELS) - 1, LEAST_PRIOR = 64 };

/* As if the marks had codewords. */
static const uint8_t MARK_LENGTHS[FIRST_SYMBOL] = {[CAPITAL] = 6, 5, 6, [SWITCH] = 9, [LITERAL] = 10, 10, 10, 10};

static uint32_t weight(unsigned length) { return 1u << (MAX_CODEWORD_BITS - length); }

/* `below[leaf]` is the weight of the leaves before it. */
static uint32_t most_even_split(const uint32_t *below, uint32_t first, uint32_t end)
{
    uint32_t low = first + 1, high = end - 1;
    while (low < high) { /* go on while the middle of the next leaf is left of the middle of all */
        const uint32_t split = (low + high) / 2;
        if (below[split] + below[split + 1] < below[first] + below[end])
            low = split + 1;
        else
            high = split;
    }
    return low;
}

static uint16_t grow(Tree *tree, const uint32_t *below, uint32_t first, uint32_t end, unsigned depth, uint32_t key)
{
    if (end - first == 1)
        return (uint16_t)(IS_LEAF + first);
    const uint32_t split = most_even_split(below, first, end);
    if (depth % LINE_LEVELS == 0)
        key = (hash(0, split) & ~(uint32_t)LINE_MASK) | 1;
    const uint64_t right = below[end] - below[split], all = below[end] - below[first];
    const uint32_t left_key = key + (key & LINE_MASK);
    Branch *branch = &tree->branches[split];
    branch->key = key;
    branch->prior = (uint16_t)(LEAST_PRIOR + right * (CERTAIN - 2 * LEAST_PRIOR) / all);
    branch->depth = (uint16_t)depth;
    branch->child[0] = grow(tree, below, first, split, depth + 1, left_key);
    branch->child[1] = grow(tree, below, split, end, depth + 1, left_key + 1);
    return (uint16_t)split;
}

Tree *tree_new(const Code *code)
{
    const uint32_t count = code ? code->count : BYTE_VALUES, end = FIRST_SYMBOL + count;
    size_t text_bytes = MAX_SYMBOL_BYTES;
    for (uint32_t i = 0; i < count; i++)
        text_bytes += code ? code->symbols[i].size : 1;
    const size_t size = sizeof(Tree) + (end + 1) * (sizeof(Branch) + sizeof(uint32_t) + sizeof(Leaf)) + text_bytes;
    Tree *tree = calloc(size, 1);
    uint32_t *below = tree ? calloc(end + 1, sizeof(uint32_t)) : NULL;
    if (!below) {
        free(tree);
        return NULL;
    }
    tree->starts = (uint32_t *)(tree->branches + end + 1);
    tree->by_rank = (Leaf *)(tree->starts + end + 1);
    tree->texts = (uint8_t *)(tree->by_rank + end + 1);

    for (uint32_t leaf = 1; leaf < FIRST_SYMBOL; leaf++)
        below[leaf + 1] = below[leaf] + weight(code ? MARK_LENGTHS[leaf] : MAX_CODEWORD_BITS);
    uint32_t ranks[MAX_CODEWORD_BITS + 2] = {0};
    for (uint32_t i = 0, leaf = FIRST_SYMBOL; i < count; i++, leaf++) {
        const uint8_t byte = (uint8_t)i, length = code ? code->lengths[i] : 8;
        const Bytes symbol = code ? code->symbols[i] : (Bytes){&byte, 1};
        memcpy(tree->texts + tree->starts[leaf], symbol.data, symbol.size);
        tree->starts[leaf + 1] = tree->starts[leaf] + (uint32_t)symbol.size;
        below[leaf + 1] = below[leaf] + weight(length);
        ranks[length + 1]++;
    }
    for (size_t length = 1; length <= MAX_CODEWORD_BITS; length++)
        tree->first_rank[length] = ranks[length] += ranks[length - 1];
    for (uint32_t i = 0; code && i < count; i++)
        tree->by_rank[ranks[code->lengths[i]]++] = (Leaf)(FIRST_SYMBOL + i);
    tree->end = (Leaf)end;
    tree->root = grow(tree, below, 1, end, 0, 0);
    free(below);
    return tree;
}
