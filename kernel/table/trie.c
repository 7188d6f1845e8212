/* Building the double-array trie that parse.h describes. */
#include "../prefix/parse.h"

/* How far behind the last used slot the builder still looks for holes. */
enum { SEARCH_SLOTS = 256 };
/* It tries so many bases at once. */
enum { WINDOW = 32 };

/* No base is one less than a multiple of 256. So a slot with this label is nobody's child. */
static uint8_t orphan_label(size_t slot) { return (uint8_t)(slot + 1); }

typedef struct {
    const Bytes *symbols;
    const Match *matches;
    Node *nodes;
    uint8_t *slot_taken, *base_taken; /* a bit for each, from the highest down */
    size_t capacity, used, first_hole;
    uint8_t labels[BYTE_VALUES]; /* of one node's children */
} Builder;

static void set_bit(uint8_t *bits, size_t at) { bits[at / 8] |= (uint8_t)(0x80 >> at % 8); }

/* The WINDOW bits from `at` on, the first one highest. */
static uint32_t bits_from(const uint8_t *bits, size_t at)
{
    return (uint32_t)(load_big_endian(bits + at / 8) << at % 8 >> WINDOW);
}

static bool grow_bits(uint8_t **bits, size_t old_count, size_t count)
{
    uint8_t *grown = realloc(*bits, count / 8);
    if (!grown)
        return false;
    memset(grown + old_count / 8, 0, (count - old_count) / 8);
    *bits = grown;
    return true;
}

static bool reserve(Builder *builder, size_t slots)
{
    if (slots <= builder->capacity)
        return true;
    const size_t capacity = (slots + slots / 16 + 7) / 8 * 8;
    Node *nodes = slots <= 1 << BASE_BITS ? realloc(builder->nodes, capacity * sizeof(Node)) : NULL;
    if (!nodes)
        return false;
    builder->nodes = nodes;
    if (!grow_bits(&builder->slot_taken, builder->capacity, capacity) ||
        !grow_bits(&builder->base_taken, builder->capacity, capacity))
        return false;
    for (size_t slot = builder->capacity; slot < capacity; slot++) {
        nodes[slot] = make_node(orphan_label(slot), 0, 0, 0);
        if (orphan_label(slot) == 0)
            set_bit(builder->base_taken, slot);
    }
    builder->capacity = capacity;
    return true;
}

/* Claim the first base at which all the labels find vacant slots. 0 if memory runs out. */
static size_t claim_base(Builder *builder, const uint8_t *labels, size_t count)
{
    if (!reserve(builder, builder->used + 3 * BYTE_VALUES))
        return 0;
    if (builder->first_hole + SEARCH_SLOTS < builder->used)
        builder->first_hole = builder->used - SEARCH_SLOTS;
    uint32_t vacant;
    while (!(vacant = ~bits_from(builder->slot_taken, builder->first_hole)))
        builder->first_hole += WINDOW;
    builder->first_hole += WINDOW - 1 - highest_bit(vacant);

    for (size_t base = builder->first_hole - labels[0];; base += WINDOW) {
        uint32_t fitting = ~bits_from(builder->base_taken, base);
        for (size_t i = 0; i < count && fitting; i++)
            fitting &= ~bits_from(builder->slot_taken, base + labels[i]);
        if (!fitting)
            continue;
        base += WINDOW - 1 - highest_bit(fitting);
        set_bit(builder->base_taken, base);
        for (size_t i = 0; i < count; i++) {
            set_bit(builder->slot_taken, base + labels[i]);
            builder->nodes[base + labels[i]] = make_node(labels[i], 0, 0, 0); /* until add_node */
        }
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
    free(builder.slot_taken);
    free(builder.base_taken);
    /* Any base plus any byte must stay inside. */
    Node *trie = built ? realloc(builder.nodes, (builder.used + BYTE_VALUES) * sizeof(Node)) : NULL;
    if (!trie)
        free(builder.nodes);
    if (node_count)
        *node_count = builder.used;
    return trie;
}
