/* For firmware.py: timing loops, and a look-up that can walk a search tree in place of binary search. */
#include <stdint.h>
#include <time.h>

static uint32_t counted_search(const void *code, uint32_t high, const uint8_t *text, unsigned size);

/* robustcode.c itself, or a copy that calls counted_search. */
#include LIBRARY

/* The first symbols of one code's blocks, as a binary search tree. */
typedef struct {
    const uint8_t *lengths; /* tells which code this is */
    const uint16_t *left, *right;
    uint64_t *results; /* how often each result was returned */
    uint32_t root;
} Tree;

static Tree trees[UINT8_MAX];
int use_trees;
uint64_t comparisons;

uint32_t count_blocks(const robustcode_table *table, unsigned number) {
    Code code;
    load_code(&code, table->image, number);
    return block_count(&code);
}

void set_tree(const robustcode_table *table, unsigned number, uint32_t root, const uint16_t *left,
              const uint16_t *right, uint64_t *results) {
    Code code;
    load_code(&code, table->image, number);
    trees[number] = (Tree){code.prefix.lengths, left, right, results, root};
}

/* blocks_up_to, either way. Both ways pay for the counting, so that their times can be compared. */
static uint32_t counted_search(const void *opaque, uint32_t high, const uint8_t *text, unsigned size) {
    const Code *code = opaque;
    const Tree *tree = trees;
    while (tree->lengths != code->prefix.lengths)
        tree++;
    uint32_t low = 0, node = tree->root, count = 0;
    if (use_trees) {
        while (low < high) {
            while (node >= high)
                node = tree->left[node];
            const uint8_t *shape = block_at(code, node);
            count++;
            if (is_after(shape + 1, added_bytes(shape), text, size))
                high = node, node = tree->left[node];
            else
                low = node + 1, node = tree->right[node];
        }
    } else {
        while (low < high) {
            node = (low + high) / 2;
            const uint8_t *shape = block_at(code, node);
            count++;
            if (is_after(shape + 1, added_bytes(shape), text, size))
                high = node;
            else
                low = node + 1;
        }
    }
    comparisons += count;
    tree->results[low]++;
    return low;
}

typedef ptrdiff_t Ours(const robustcode_table *, const void *, size_t, void *, size_t);
typedef int Unishox2(const char *, int, char *);

/* The CPU seconds that one of the two functions takes for all the inputs. */
double seconds_for(Ours *ours, const robustcode_table *table, Unishox2 *theirs, const char **inputs,
                   const size_t *sizes, size_t count, char *out, size_t capacity) {
    clock_t start = clock();
    for (size_t i = 0; i < count; i++) {
        if (ours)
            ours(table, inputs[i], sizes[i], out, capacity);
        else
            theirs(inputs[i], (int)sizes[i], out);
    }
    return (double)(clock() - start) / CLOCKS_PER_SEC;
}
