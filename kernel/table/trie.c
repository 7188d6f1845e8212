/* Building the double-array trie that parse.h describes. */
#include "../prefix/parse.h"

/* How far behind the last used slot the builder still looks for holes. */
enum { SEARCH_SLOTS = 256 };

/* No base is one less than a multiple of 256. So a slot with this label is nobody's child. */
static uint8_t orphan_label(size_t slot) { return (uint8_t)(slot + 1); }

typedef struct {
    const Bytes *symbols;
    const Match *matches;
    Node *nodes;
    uint8_t *base_taken;
    size_t capacity, used, first_hole;
    uint8_t labels[BYTE_VALUES]; /* of one node's children */
} Builder;

static bool is_vacant(const Builder *builder, size_t slot) { return !node_match(builder->nodes[slot]); }

static bool reserve(Builder *builder, size_t slots)
{
    if (slots <= builder->capacity)
        return true;
    const size_t capacity = slots + slots / 16;
    Node *nodes = slots <= 1 << BASE_BITS ? realloc(builder->nodes, capacity * sizeof(Node)) : NULL;
    if (!nodes)
        return false;
    builder->nodes = nodes;
    uint8_t *base_taken = realloc(builder->base_taken, capacity);
    if (!base_taken)
        return false;
    builder->base_taken = base_taken;
    for (size_t slot = builder->capacity; slot < capacity; slot++) {
        nodes[slot] = make_node(orphan_label(slot), 0, 0, 0);
        base_taken[slot] = orphan_label(slot) == 0;
    }
    builder->capacity = capacity;
    return true;
}

/* Claim a base at which all the labels find vacant slots. 0 if memory runs out. */
static size_t claim_base(Builder *builder, const uint8_t *labels, size_t count)
{
    if (!reserve(builder, builder->used + 3 * BYTE_VALUES))
        return 0;
    while (!is_vacant(builder, builder->first_hole) || builder->first_hole + SEARCH_SLOTS < builder->used)
        builder->first_hole++;
    for (size_t base = builder->first_hole - labels[0];; base++) {
        size_t fitting = 0;
        while (fitting < count && is_vacant(builder, base + labels[fitting]))
            fitting++;
        if (fitting < count || builder->base_taken[base])
            continue;
        builder->base_taken[base] = true;
        for (size_t i = 0; i < count; i++)
            builder->nodes[base + labels[i]] = make_node(labels[i], 0, UINT8_MAX, 0); /* any match, until add_node */
        if (builder->used <= base + labels[count - 1])
            builder->used = base + labels[count - 1] + 1;
        return base;
    }
}

/* The end of the symbols from `first` on that have `byte` at `depth`. */
static uint32_t skip_byte(const Bytes *symbols, uint32_t first, uint32_t end, size_t depth, size_t byte)
{
    while (first < end && symbols[first].data[depth] == byte)
        first++;
    return first;
}

/* Make the node in `slot` for symbols [first, end), which share their first `depth` bytes. */
static bool add_node(Builder *builder, size_t slot, uint32_t first, uint32_t end, size_t depth, Match match)
{
    const Bytes *symbols = builder->symbols;
    if (first < end && symbols[first].size == depth)
        match = builder->matches[first++];
    size_t count = 0;
    for (uint32_t i = first; i < end; count++) {
        builder->labels[count] = symbols[i].data[depth];
        i = skip_byte(symbols, i, end, depth, symbols[i].data[depth]);
    }
    const size_t base = count ? claim_base(builder, builder->labels, count) : 0;
    if (count && !base)
        return false;
    builder->nodes[slot] = make_node(node_label(builder->nodes[slot]), base, match, depth - 1);
    for (uint32_t next; first < end; first = next) {
        const uint8_t byte = symbols[first].data[depth];
        next = skip_byte(symbols, first, end, depth, byte);
        if (!add_node(builder, base + byte, first, next, depth + 1, match))
            return false;
    }
    return true;
}

Node *trie_new(const Bytes *symbols, const Match *matches, uint32_t count, size_t *node_count)
{
    Builder builder = {.symbols = symbols, .matches = matches, .used = BYTE_VALUES, .first_hole = BYTE_VALUES};
    size_t nodes = 4 * BYTE_VALUES; /* the first bytes, and the room that `claim_base` asks for */
    for (size_t i = 0; i < count; i++) {
        const Bytes symbol = symbols[i], before = i ? symbols[i - 1] : slice(symbol, 0, 0);
        if (symbol.size > MAX_SYMBOL_BYTES || !ascend(before, symbol))
            return NULL;
        nodes += symbol.size - shared_bytes(before, symbol);
    }
    bool built = count <= MAX_CODE_SYMBOLS && reserve(&builder, nodes);
    for (uint32_t byte = 0, first = 0, end; built && byte < BYTE_VALUES; byte++, first = end) {
        end = skip_byte(symbols, first, count, 0, byte);
        built = add_node(&builder, byte, first, end, 1, make_match(1, 0, byte));
    }
    free(builder.base_taken);
    /* Any base plus any byte must stay inside. */
    Node *trie = built ? realloc(builder.nodes, (builder.used + BYTE_VALUES) * sizeof(Node)) : NULL;
    if (!trie)
        free(builder.nodes);
    if (node_count)
        *node_count = builder.used;
    return trie;
}
