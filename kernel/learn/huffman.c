/* The lengths of a Huffman code. */
#include "../kernel.h"

typedef struct {
    uint64_t weight;
    uint32_t entry; /* of a leaf */
    uint32_t parent, depth;
} Vertex;

static int compare_leaves(const void *first, const void *second)
{
    const Vertex *a = first, *b = second;
    return a->weight != b->weight ? (a->weight < b->weight ? -1 : 1) : (a->entry < b->entry ? -1 : 1);
}

/* Huffman's two queues: the sorted leaves, and behind them the inner vertices as they are made. Returns the height. */
static uint32_t grow_tree(Vertex *tree, uint32_t leaves)
{
    const uint32_t root = 2 * leaves - 2;
    for (uint32_t leaf = 0, inner = leaves, made = leaves; made <= root; made++) {
        tree[made] = (Vertex){0};
        for (int child = 0; child < 2; child++) {
            const bool is_leaf = leaf < leaves && (inner == made || tree[leaf].weight <= tree[inner].weight);
            Vertex *lightest = &tree[is_leaf ? leaf++ : inner++];
            lightest->parent = made;
            tree[made].weight += lightest->weight;
        }
    }
    for (uint32_t i = root; i--;)
        tree[i].depth = tree[tree[i].parent].depth + 1;
    return tree[0].depth;
}

Status huffman_lengths(const uint32_t *counts, uint32_t count, uint8_t *lengths)
{
    Vertex *tree = calloc(2 * (size_t)count, sizeof(Vertex));
    if (!tree)
        return NO_MEMORY;
    for (uint32_t least = 1;; least *= 2) {
        for (uint32_t i = 0; i < count; i++)
            tree[i] = (Vertex){.weight = counts[i] > least ? counts[i] : least, .entry = i};
        qsort(tree, count, sizeof(Vertex), compare_leaves);
        if (grow_tree(tree, count) <= MAX_CODEWORD_BITS)
            break;
    }
    for (uint32_t i = 0; i < count; i++)
        lengths[tree[i].entry] = (uint8_t)tree[i].depth;
    free(tree);
    return OK;
}
