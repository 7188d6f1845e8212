/* All that a run has learned so far. */
#ifndef ROBUSTCODE_MODEL_H
#define ROBUSTCODE_MODEL_H

#include "counters.h"
#include "lists.h"
#include "match.h"
#include "mixer.h"
#include "spelling.h"

enum { MATCH_INPUT = CONTEXTS, MATCH_CONTEXT = CONTEXTS - 1, DEPTH_CLASSES = 4 };

_Static_assert(MATCH_INPUT + 1 == INPUTS, "an input for each context, and one for the match");

/* How far each kind of evidence can be trusted. It is small, so a long row can have its own. */
typedef struct {
    int32_t history_counters[INPUTS][HISTORIES]; /* of the lists and the match */
    int32_t weights[DEPTH_CLASSES][LISTED + 1][INPUTS];
} Trust;

struct Model {
    unsigned size_bits;
    uint8_t stand_ins[MAX_CODES]; /* only for encoding */
    Speller speller;
    Matcher matcher;
    int32_t *counters; /* of the counted contexts */
    List *lists;
    uint32_t *places; /* beside each list: where the match's context was last seen */
    Leaf *leaves;     /* all so far, in a ring */
    uint32_t counter_mask, list_mask, leaf_mask;
    Trust trust;
    /* These never change. Each model has its own, so that no thread waits for another to fill them. */
    Histories histories;
    uint16_t squashes[SQUASHES];
    uint8_t classes[BYTE_VALUES];
};

static inline void leaves_begin(Leaves *leaves, const Model *model)
{
    leaves->stand_ins = model->stand_ins;
    leaves->of_rows = model->speller.row_code != NO_CODE;
    leaves->code = NO_CODE;
}

#endif
