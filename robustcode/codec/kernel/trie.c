/* Greedy longest match in a double-array trie: matcher.py.
 *
 * A node's child for a byte lies at the node's base plus that byte, and is labelled with the byte. No two
 * nodes share a base, so the label alone proves whose child it is. Leaves have base 0, which has no children.
 * The root has all 256 children, so a match always makes progress.
 */
#include <stdlib.h>

#include "bits.h"

/* From the low end: label, base, number of the longest match so far, bytes walked since that match. */
typedef uint64_t Node;

enum {
    LABEL_BITS = 16,
    BASE_BITS = 24,
    NUMBER_BITS = 20,
    VACANT = 0x100,
    ROOT_BASE = 1,
    /* How far behind the last used slot the builder still looks for holes. */
    SEARCH_SLOTS = 256,
};

_Static_assert(MAX_CODE_SYMBOLS + 256 < 1 << NUMBER_BITS, "a node must hold any number");
_Static_assert(MAX_SYMBOL_BYTES - 1 < 1 << (64 - LABEL_BITS - BASE_BITS - NUMBER_BITS), "and any overshoot");

struct Trie {
    Node root;
    Node nodes[];
};

static inline Node make_node(unsigned label, size_t base, uint32_t number, unsigned overshoot)
{
    return (((Node)overshoot << NUMBER_BITS | number) << BASE_BITS | base) << LABEL_BITS | label;
}

static inline unsigned node_label(Node node) { return (uint16_t)node; }
static inline size_t node_base(Node node) { return node >> LABEL_BITS & ((1 << BASE_BITS) - 1); }
static inline uint32_t node_number(Node node) { return node >> (LABEL_BITS + BASE_BITS) & ((1 << NUMBER_BITS) - 1); }
static inline size_t node_overshoot(Node node) { return node >> (LABEL_BITS + BASE_BITS + NUMBER_BITS); }

typedef struct {
    const Bytes *symbols;
    Trie *trie;
    uint8_t *base_taken;
    size_t capacity, used, first_hole;
} Builder;

static bool reserve(Builder *builder, size_t slots)
{
    if (slots <= builder->capacity)
        return true;
    const size_t capacity = 2 * slots;
    Trie *trie = slots <= 1 << BASE_BITS ? realloc(builder->trie, sizeof(Trie) + capacity * sizeof(Node)) : NULL;
    if (!trie)
        return false;
    builder->trie = trie;
    uint8_t *base_taken = realloc(builder->base_taken, capacity);
    if (!base_taken)
        return false;
    builder->base_taken = base_taken;
    for (size_t slot = builder->capacity; slot < capacity; slot++) {
        trie->nodes[slot] = VACANT;
        base_taken[slot] = false;
    }
    builder->capacity = capacity;
    return true;
}

/* Claim a base at which all the labels find vacant slots. 0 if memory runs out. */
static size_t claim_base(Builder *builder, const uint8_t *labels, size_t count)
{
    if (!reserve(builder, builder->used + 3 * 256))
        return 0;
    Node *nodes = builder->trie->nodes;
    while (nodes[builder->first_hole] != VACANT || builder->first_hole + SEARCH_SLOTS < builder->used)
        builder->first_hole++;
    for (size_t base = builder->first_hole - labels[0];; base++) {
        size_t fitting = 0;
        while (fitting < count && nodes[base + labels[fitting]] == VACANT)
            fitting++;
        if (fitting < count || builder->base_taken[base])
            continue;
        builder->base_taken[base] = true;
        for (size_t i = 0; i < count; i++)
            nodes[base + labels[i]] = labels[i];
        if (builder->used <= base + labels[count - 1])
            builder->used = base + labels[count - 1] + 1;
        return base;
    }
}

/* Make the node in `slot` for symbols [first, end), which share their first `depth` bytes. */
static bool add_node(Builder *builder, size_t slot, uint32_t first, uint32_t end, size_t depth, uint32_t number,
                     unsigned overshoot)
{
    const Bytes *symbols = builder->symbols;
    if (first < end && symbols[first].size == depth) {
        number = first++;
        overshoot = 0;
    }
    uint8_t labels[256];
    uint32_t starts[256 + 1];
    size_t count = 0, base = 0;
    for (uint32_t i = first; i < end; i++)
        if (!count || symbols[i].data[depth] != labels[count - 1]) {
            labels[count] = symbols[i].data[depth];
            starts[count++] = i;
        }
    starts[count] = end;
    if (count && !(base = claim_base(builder, labels, count)))
        return false;
    builder->trie->nodes[slot] = make_node(node_label(builder->trie->nodes[slot]), base, number, overshoot);
    for (size_t i = 0; i < count; i++)
        if (!add_node(builder, base + labels[i], starts[i], starts[i + 1], depth + 1, number, overshoot + 1))
            return false;
    return true;
}

Trie *trie_new(const Bytes *symbols, uint32_t count)
{
    Builder builder = {.symbols = symbols, .used = ROOT_BASE + 256, .first_hole = ROOT_BASE + 256};
    bool built = reserve(&builder, builder.used);
    if (built) {
        builder.trie->root = make_node(VACANT, ROOT_BASE, 0, 0);
        for (unsigned byte = 0; byte < 256; byte++)
            builder.trie->nodes[ROOT_BASE + byte] = byte;
    }
    for (uint32_t byte = 0, first = 0, end = 0; built && byte < 256; byte++, first = end) {
        while (end < count && symbols[end].data[0] == byte)
            end++;
        built = add_node(&builder, ROOT_BASE + byte, first, end, 1, count + byte, 0);
    }
    free(builder.base_taken);
    /* Any base plus any byte must stay inside. */
    Trie *trie = built ? realloc(builder.trie, sizeof(Trie) + (builder.used + 256) * sizeof(Node)) : NULL;
    if (!trie)
        free(builder.trie);
    return trie;
}

size_t trie_parse(const Trie *trie, Bytes text, uint32_t *numbers)
{
    const Node *nodes = trie->nodes;
    size_t count = 0;
    for (size_t at = 0; at < text.size;) {
        Node node = nodes[ROOT_BASE + text.data[at++]];
        while (node_base(node) && at < text.size) {
            const unsigned byte = text.data[at];
            const Node child = nodes[node_base(node) + byte];
            if (node_label(child) != byte)
                break;
            node = child;
            at++;
        }
        numbers[count++] = node_number(node);
        if (UNLIKELY(node_overshoot(node)))
            at -= node_overshoot(node);
    }
    return count;
}

typedef struct {
    const uint8_t *in;
    uint32_t *out;
    Node node;
} Lane;

/* One byte, with no branch: where tokens end is too hard to predict. Either the walk goes one node down,
 * or it keeps its match and starts again from the root. */
static ALWAYS_INLINE void advance(Lane *lane, const Trie *trie)
{
    const unsigned byte = *lane->in;
    const Node node = lane->node, child = trie->nodes[node_base(node) + byte];
    const uint64_t ended = -(uint64_t)(node_label(child) != byte);
    *lane->out = node_number(node);
    lane->out -= (int64_t)ended;
    lane->in += (ptrdiff_t)((~node_overshoot(node) & ended) + 1);
    lane->node = child ^ ((child ^ make_node(VACANT, ROOT_BASE, 0, 0)) & ended);
}

static ALWAYS_INLINE void advance_all(const Trie *trie, Lane lanes[LANES], size_t steps)
{
    _Static_assert(LANES == 4, "named one by one, so that they stay in registers");
    Lane a = lanes[0], b = lanes[1], c = lanes[2], d = lanes[3];
    while (steps--) {
        advance(&a, trie);
        advance(&b, trie);
        advance(&c, trie);
        advance(&d, trie);
    }
    lanes[0] = a, lanes[1] = b, lanes[2] = c, lanes[3] = d;
}

static void advance_portable(const Trie *trie, Lane *lanes, size_t steps) { advance_all(trie, lanes, steps); }
FOR_MODERN_CPU static void advance_modern(const Trie *trie, Lane *lanes, size_t steps) { advance_all(trie, lanes, steps); }

void trie_parse_lanes(const Trie *trie, const Bytes texts[LANES], uint32_t *const numbers[LANES],
                      size_t counts[LANES])
{
    Lane lanes[LANES];
    for (size_t i = 0; i < LANES; i++)
        lanes[i] = (Lane){texts[i].data, numbers[i], trie->root};
    for (;;) {
        /* A step reads one byte and moves at most one on. The margin lets each lane end its last symbol. */
        size_t steps = SIZE_MAX;
        for (size_t i = 0; i < LANES; i++)
            steps = min_size(steps, texts[i].size - (size_t)(lanes[i].in - texts[i].data));
        if (steps <= 2 * MAX_SYMBOL_BYTES)
            break;
        (modern_cpu() ? advance_modern : advance_portable)(trie, lanes, steps - MAX_SYMBOL_BYTES);
    }
    for (size_t i = 0; i < LANES; i++) {
        while (lanes[i].node != trie->root)
            advance(&lanes[i], trie);
        const Bytes rest = {lanes[i].in, texts[i].size - (size_t)(lanes[i].in - texts[i].data)};
        counts[i] = (size_t)(lanes[i].out - numbers[i]) + trie_parse(trie, rest, lanes[i].out);
    }
}
