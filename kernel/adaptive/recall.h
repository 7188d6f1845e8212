/* What followed a leaf's contexts before, and where the leaf is noted in turn.
 *
 * In a run, that is the model itself. A row may not change the model, since threads share it, and no row may depend
 * on another. So a row notes its leaves in an overlay, and looks there first.
 */
#ifndef ROBUSTCODE_RECALL_H
#define ROBUSTCODE_RECALL_H

#include "model.h"

enum { OVERLAY_SLOTS = 1 << 13, OVERLAY_LEAVES = 1 << 16 };

struct Overlay {
    Speller speller;
    Matcher matcher;
    Trust trust; /* once the row is long */
    uint8_t used[OVERLAY_SLOTS / 8]; /* a bit for each slot, so that a row has little to clear */
    List lists[OVERLAY_SLOTS];
    uint32_t places[OVERLAY_SLOTS];
    Leaf leaves[OVERLAY_LEAVES]; /* the row's, in a ring */
    Leaves chosen;               /* the encoder's next ones */
};

typedef struct {
    List lists[LISTED];
    Leaf expected; /* 0 if there is no match */
} Recalled;

static inline void overlay_begin(Overlay *overlay, const Model *model)
{
    overlay->speller = model->speller;
    overlay->matcher = model->matcher;
    memset(overlay->used, 0, sizeof overlay->used);
}

static ALWAYS_INLINE bool overlay_has(const Overlay *overlay, uint32_t context)
{
    const uint32_t slot = context % OVERLAY_SLOTS;
    return overlay && overlay->used[slot / 8] >> slot % 8 & 1 && overlay->lists[slot].check == context >> 16;
}

/* The overlay is NULL in a run. */
static ALWAYS_INLINE Recalled recall(Model *model, Overlay *overlay, const Position *position)
{
    Recalled recalled;
    UNROLL
    for (size_t i = 0; i < LISTED; i++) {
        const uint32_t context = position->contexts[COUNTED + i];
        const List *place = overlay_has(overlay, context) ? &overlay->lists[context % OVERLAY_SLOTS]
                                                          : &model->lists[context & model->list_mask];
        recalled.lists[i] = list_of(place, context);
    }
    Matcher *matcher = overlay ? &overlay->matcher : &model->matcher;
    const uint32_t context = position->contexts[MATCH_CONTEXT];
    if (position->starts_row)
        matcher->length = 0;
    if (!matcher->length)
        start_match(matcher, overlay_has(overlay, context) ? overlay->places[context % OVERLAY_SLOTS]
                                                           : model->places[context & model->list_mask]);
    if (!matcher->length)
        recalled.expected = 0;
    else if (overlay && matcher->place >= model->matcher.count)
        recalled.expected = overlay->leaves[matcher->place % OVERLAY_LEAVES];
    else
        recalled.expected = model->leaves[matcher->place & model->leaf_mask];
    return recalled;
}

static ALWAYS_INLINE void note_leaf(Model *model, Overlay *overlay, const Position *position, const Recalled *recalled,
                                    Leaf leaf)
{
    Matcher *matcher = overlay ? &overlay->matcher : &model->matcher;
    List *lists = overlay ? overlay->lists : model->lists;
    const uint32_t mask = overlay ? OVERLAY_SLOTS - 1 : model->list_mask;
    UNROLL
    for (size_t i = 0; i < LISTED; i++) {
        const uint32_t context = position->contexts[COUNTED + i], slot = context & mask;
        store_list(&lists[slot], context, &recalled->lists[i], leaf);
        if (overlay) {
            overlay->used[slot / 8] |= (uint8_t)(1 << slot % 8);
            overlay->places[slot] = matcher->count;
        }
    }
    if (overlay) {
        overlay->leaves[matcher->count % OVERLAY_LEAVES] = leaf;
    } else {
        model->places[position->contexts[MATCH_CONTEXT] & mask] = matcher->count;
        model->leaves[matcher->count & model->leaf_mask] = leaf;
    }
    follow_match(matcher, leaf == recalled->expected);
}

#endif
