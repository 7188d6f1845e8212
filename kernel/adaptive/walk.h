/* From a tree's root to a leaf, one decision at a time. Both directions take the same steps. */
#ifndef ROBUSTCODE_WALK_H
#define ROBUSTCODE_WALK_H

#include "arithmetic.h"
#include "recall.h"

/* A row's trust starts to learn only after so many leaves. A short row would gain little, and take much longer. */
enum { SHORT_ROW_LEAVES = 128 };

/* What the mixer needs for one decision. */
typedef struct {
    int32_t *counters[INPUTS];
    int32_t keys[INPUTS]; /* 0 for a history's counter, which is never another's */
    int32_t prior, rate;
    int32_t *weights;
} Inputs;

/* Predict the bit, write it or if `decoding` read it, and learn from it.
 * In a row only the trust learns, and with a rate of 0 nothing does. */
static ALWAYS_INLINE unsigned decide(const Model *model, const Inputs *inputs, Interval *interval, unsigned bit,
                                     bool decoding, bool in_row)
{
    /* A history means much the same all through a text, so its counter settles further. */
    static const int32_t SLOWING[INPUTS] = {128, 128, 128, 960, 960, 960, 960, 960};
    int32_t values[INPUTS], sum = 0;
    Lanes counters[INPUTS / WIDTH], stretched[INPUTS / WIDTH];
    UNROLL
    for (size_t i = 0; i < INPUTS; i++)
        values[i] = *inputs->counters[i];
    for (size_t i = 0; i < INPUTS; i += WIDTH) {
        counters[i] = counter_for(lanes_at(inputs->keys + i), lanes_at(values + i), inputs->prior);
        stretched[i] = stretch(probability_of(counters[i]));
        sum += weighted(stretched[i], lanes_at(inputs->weights + i));
    }
    const int32_t probability = squash(model->squashes, sum);
    bit = code_bit(interval, (uint32_t)probability, bit, decoding);
    if (in_row && !inputs->rate)
        return bit;

    const int32_t error = (int32_t)bit * CERTAIN - probability;
    for (size_t i = 0; i < INPUTS; i += WIDTH) {
        const Lanes weights = lanes_at(inputs->weights + i);
        store_lanes(inputs->weights + i, weights_after(weights, stretched[i], error, inputs->rate));
        store_lanes(values + i, counter_after(counters[i], bit, lanes_at(SLOWING + i)));
    }
    UNROLL
    for (size_t i = in_row ? COUNTED : 0; i < INPUTS; i++)
        *inputs->counters[i] = values[i];
    return bit;
}

static ALWAYS_INLINE void prefetch_counters(const Model *model, const uint32_t *contexts, unsigned branch)
{
    UNROLL
    for (size_t i = 0; i < COUNTED; i++)
        PREFETCH(&model->counters[(contexts[i] ^ hash(0, branch)) & model->counter_mask]);
}

/* All that the walk to a known leaf will read. */
static ALWAYS_INLINE void prefetch_walk(const Model *model, const Position *position, Leaf leaf)
{
    UNROLL
    for (size_t i = COUNTED; i < CONTEXTS; i++)
        PREFETCH(&model->lists[position->contexts[i] & model->list_mask]);
    PREFETCH(&model->places[position->contexts[MATCH_CONTEXT] & model->list_mask]);
    for (unsigned node = position->tree->root, depth = 0; node < IS_LEAF; depth++) {
        if (depth % LINE_LEVELS == 0)
            prefetch_counters(model, position->contexts, node);
        node = position->tree->branches[node].child[leaf >= node];
    }
}

/* Write the leaf, or if `decoding` read it. With an overlay, the model does not change. */
static ALWAYS_INLINE Leaf walk(Model *model, Overlay *overlay, Position position, Interval *interval, Leaf leaf,
                               bool decoding)
{
    const Tree *tree = position.tree;
    const uint32_t *contexts = position.contexts;
    if (decoding)
        prefetch_counters(model, contexts, tree->root);
    const Recalled recalled = recall(model, overlay, &position);
    const List *lists = recalled.lists;
    const Leaf expected = recalled.expected;
    const Matcher *matcher = overlay ? &overlay->matcher : &model->matcher;

    const uint32_t row_leaves = matcher->count - model->matcher.count;
    const bool is_short_row = overlay && row_leaves < SHORT_ROW_LEAVES;
    if (overlay && row_leaves == SHORT_ROW_LEAVES)
        overlay->trust = model->trust;
    Trust *trust = overlay && !is_short_row ? &overlay->trust : &model->trust;

    Inputs inputs = {.rate = is_short_row ? 0 : mixer_rate(matcher->count)};
    LeafBits under = leaves_from(lists, 1);
    unsigned sureness = binary_digits(matcher->length), node = tree->root;
    while (node < IS_LEAF) {
        const Branch *branch = &tree->branches[node];
        if (decoding && branch->depth % LINE_LEVELS == LINE_LEVELS - 1) {
            prefetch_counters(model, contexts, branch->child[0]);
            prefetch_counters(model, contexts, branch->child[1]);
        }
        UNROLL
        for (size_t i = 0; i < COUNTED; i++) {
            inputs.keys[i] = (int32_t)(contexts[i] ^ branch->key);
            inputs.counters[i] = &model->counters[(contexts[i] ^ branch->key) & model->counter_mask];
        }
        const LeafBits right = leaves_from(lists, node) & under;
        UNROLL
        for (size_t i = 0; i < LISTED; i++) {
            const uint8_t history = model->histories[(uint8_t)(under >> 8 * i)][(uint8_t)(right >> 8 * i)];
            inputs.counters[COUNTED + i] = &trust->history_counters[COUNTED + i][history];
        }
        const unsigned expected_bit = expected >= node && sureness;
        inputs.counters[MATCH_INPUT] = &trust->history_counters[MATCH_INPUT][2 * sureness + expected_bit];
        inputs.weights = trust->weights[min_size(branch->depth / LINE_LEVELS, DEPTH_CLASSES - 1)][count_lists(under)];
        inputs.prior = branch->prior;

        const unsigned bit = decide(model, &inputs, interval, leaf >= node, decoding, overlay);
        under = bit ? right : under ^ right;
        sureness &= -(unsigned)(bit == expected_bit);
        node = branch->child[bit];
    }

    leaf = (Leaf)(node - IS_LEAF);
    note_leaf(model, overlay, &position, &recalled, leaf);
    return leaf;
}

static ALWAYS_INLINE Speller *speller_of(Model *model, Overlay *overlay)
{
    return overlay ? &overlay->speller : &model->speller;
}

/* Spelling runs a few leaves ahead of the walks, so that memory has answered by then. */
static ALWAYS_INLINE Status write_leaves(Model *model, Overlay *overlay, Table *table, Interval *interval,
                                         const Leaf *leaves, size_t count)
{
    enum { AHEAD = 2 };
    Speller *speller = speller_of(model, overlay);
    Interval copy = *interval; /* in registers */
    Position positions[AHEAD];
    for (size_t i = 0; i < count + AHEAD; i++) {
        Position *position = &positions[i % AHEAD];
        if (i >= AHEAD)
            walk(model, overlay, *position, &copy, leaves[i - AHEAD], false);
        if (i < count) {
            Spelling text;
            TRY(find_position(speller, table, position));
            if (!leaves[i] || leaves[i] >= position->tree->end)
                return DAMAGED;
            prefetch_walk(model, position, leaves[i]);
            TRY(spell(speller, model->classes, table, position->tree, leaves[i], &text));
        }
    }
    *interval = copy;
    return OK;
}

static ALWAYS_INLINE Status read_leaf(Model *model, Overlay *overlay, Table *table, Interval *interval, Spelling *text)
{
    Speller *speller = speller_of(model, overlay);
    Position position;
    TRY(find_position(speller, table, &position));
    const Leaf leaf = walk(model, overlay, position, interval, 0, true);
    TRY(spell(speller, model->classes, table, position.tree, leaf, text));
    return interval->settled < interval->size ? OK : DAMAGED;
}

#endif
