/* All that a run has learned so far. */
#ifndef ROBUSTCODE_MODEL_H
#define ROBUSTCODE_MODEL_H

#include "counters.h"
#include "lists.h"
#include "match.h"
#include "mixer.h"

enum { MATCH_INPUT = CONTEXTS, MATCH_CONTEXT = CONTEXTS - 1, DEPTH_CLASSES = 4 };

_Static_assert(MATCH_INPUT + 1 == INPUTS, "an input for each context, and one for the match");

struct Model {
    unsigned size_bits;
    unsigned code;
    Mark mark;
    bool may_switch; /* only after some text, so that a byte takes at most four leaves */
    uint8_t stand_ins[MAX_CODES]; /* only for encoding */
    Past past;
    Matcher matcher;
    int32_t *counters; /* of the counted contexts */
    List *lists;
    uint32_t counter_mask, list_mask;
    int32_t history_counters[INPUTS][HISTORIES]; /* of the lists and the match */
    int32_t weights[DEPTH_CLASSES][LISTED + 1][INPUTS];
    /* These never change. Each model has its own, so that no thread waits for another to fill them. */
    Histories histories;
    uint16_t squashes[SQUASHES];
    uint8_t classes[BYTE_VALUES];
};

#endif
