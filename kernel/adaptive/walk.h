/* From a tree's root to a leaf, one decision at a time. Both directions take the same steps. */
#ifndef ROBUSTCODE_WALK_H
#define ROBUSTCODE_WALK_H

#include "arithmetic.h"
#include "model.h"

/* What the mixer needs for one decision. */
typedef struct {
    int32_t *counters[INPUTS];
    int32_t keys[INPUTS]; /* 0 for a history's counter, which is never another's */
    int32_t prior, rate;
    int32_t *weights;
} Inputs;

/* Predict the bit, write it or if `decoding` read it, and learn from it. */
static ALWAYS_INLINE unsigned decide(const Model *model, const Inputs *inputs, Interval *interval, unsigned bit,
                                     bool decoding)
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

    const int32_t error = (int32_t)bit * CERTAIN - probability;
    for (size_t i = 0; i < INPUTS; i += WIDTH) {
        const Lanes weights = lanes_at(inputs->weights + i);
        store_lanes(inputs->weights + i, weights_after(weights, stretched[i], error, inputs->rate));
        store_lanes(values + i, counter_after(counters[i], bit, lanes_at(SLOWING + i)));
    }
    UNROLL
    for (size_t i = 0; i < INPUTS; i++)
        *inputs->counters[i] = values[i];
    return bit;
}

static ALWAYS_INLINE void prefetch_counters(const Model *model, const uint32_t *contexts, unsigned branch)
{
    UNROLL
    for (size_t i = 0; i < COUNTED; i++)
        PREFETCH(&model->counters[(contexts[i] ^ hash(0, branch)) & model->counter_mask]);
}

/* Where a leaf stands. The encoder knows that ahead of time, since it depends on the text alone. */
typedef struct {
    const Tree *tree;
    uint32_t contexts[CONTEXTS];
} Position;

/* All that the walk to a known leaf will read. */
static ALWAYS_INLINE void prefetch_walk(const Model *model, const Position *position, Leaf leaf)
{
    UNROLL
    for (size_t i = COUNTED; i < CONTEXTS; i++)
        PREFETCH(&model->lists[position->contexts[i] & model->list_mask]);
    PREFETCH(&model->matcher.places[position->contexts[MATCH_CONTEXT] & model->matcher.place_mask]);
    for (unsigned node = position->tree->root, depth = 0; node < IS_LEAF; depth++) {
        if (depth % LINE_LEVELS == 0)
            prefetch_counters(model, position->contexts, node);
        node = position->tree->branches[node].child[leaf >= node];
    }
}

/* Write the leaf, or if `decoding` read it. */
static ALWAYS_INLINE Leaf walk(Model *model, Position position, Interval *interval, Leaf leaf, bool decoding)
{
    const Tree *tree = position.tree;
    const uint32_t *contexts = position.contexts, *listed = contexts + COUNTED;
    if (decoding)
        prefetch_counters(model, contexts, tree->root);
    List lists[LISTED];
    UNROLL
    for (size_t i = 0; i < LISTED; i++)
        lists[i] = list_of(&model->lists[listed[i] & model->list_mask], listed[i]);
    const Leaf expected = expected_leaf(&model->matcher, contexts[MATCH_CONTEXT]);

    Inputs inputs = {.rate = mixer_rate(model->matcher.count)};
    LeafBits under = leaves_from(lists, 1);
    unsigned sureness = binary_digits(model->matcher.length), node = tree->root;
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
            inputs.counters[COUNTED + i] = &model->history_counters[COUNTED + i][history];
        }
        const unsigned expected_bit = expected >= node && sureness;
        inputs.counters[MATCH_INPUT] = &model->history_counters[MATCH_INPUT][2 * sureness + expected_bit];
        inputs.weights = model->weights[min_size(branch->depth / LINE_LEVELS, DEPTH_CLASSES - 1)][count_lists(under)];
        inputs.prior = branch->prior;

        const unsigned bit = decide(model, &inputs, interval, leaf >= node, decoding);
        under = bit ? right : under ^ right;
        sureness &= -(unsigned)(bit == expected_bit);
        node = branch->child[bit];
    }

    leaf = (Leaf)(node - IS_LEAF);
    UNROLL
    for (size_t i = 0; i < LISTED; i++)
        store_list(&model->lists[listed[i] & model->list_mask], listed[i], &lists[i], leaf);
    note_leaf(&model->matcher, leaf, expected);
    return leaf;
}

#endif
