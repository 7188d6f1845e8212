/* From leaves to text. It depends on the leaves alone, and not on what the model has learned. */
#ifndef ROBUSTCODE_SPELLING_H
#define ROBUSTCODE_SPELLING_H

#include "../text.h"
#include "contexts.h"

/* How to read the next leaf. */
typedef struct {
    unsigned code;
    int row_code; /* the code that each row starts in; NO_CODE if the text has no rows */
    Mark mark;
    bool may_switch; /* only after some text, so that a byte takes at most four leaves */
    bool starts_row;
    Past past;
} Speller;

/* The text of a leaf. It is empty for a mark, and for the code that follows a switch. */
typedef struct {
    uint8_t data[MAX_SYMBOL_BYTES];
    size_t size;
} Spelling;

/* Where a leaf stands. The encoder knows that ahead of time, since it depends on the text alone. */
typedef struct {
    const Tree *tree;
    uint32_t contexts[CONTEXTS];
    bool starts_row;
} Position;

/* A row knows nothing of the row before it. */
static inline void start_row(Speller *speller)
{
    const int code = speller->row_code;
    *speller = (Speller){(unsigned)code, code, NO_MARK, true, true, {.kind = speller->past.kind}};
}

/* `classes` holds `class_of` for every byte. */
static ALWAYS_INLINE Status spell(Speller *speller, const uint8_t *classes, const Table *table, const Tree *tree,
                                  Leaf leaf, Spelling *text)
{
    const Mark mark = speller->mark;
    text->size = 0;
    speller->starts_row = false;
    if (leaf == END_OF_ROW && !mark && speller->row_code != NO_CODE) {
        start_row(speller);
        *text = (Spelling){"\n", 1};
        return OK;
    }
    if (leaf < FIRST_SYMBOL) {
        speller->mark = (Mark)leaf;
        return mark || (leaf == SWITCH && !speller->may_switch) ? DAMAGED : OK;
    }
    speller->mark = mark > LITERAL ? mark - 1 : NO_MARK;
    speller->may_switch = mark != SWITCH;
    if (mark == SWITCH) {
        speller->code = (unsigned)leaf - FIRST_SYMBOL;
        return speller->code < table->openings->code_count || speller->code == BYTE_CODE ? OK : DAMAGED;
    }
    const uint8_t *symbol = tree->texts + tree->starts[leaf];
    const bool joined = mark == JOINED || mark == JOINED_CAPITAL, spaced = symbol[0] == ' ';
    text->size = tree->starts[leaf + 1] - tree->starts[leaf] - joined;
    if (joined && !(spaced && text->size))
        return DAMAGED;
    memcpy(text->data, symbol + joined, MAX_SYMBOL_BYTES);
    if (mark == CAPITAL || mark == JOINED_CAPITAL) {
        const size_t start = text->data[0] == ' ';
        swap_case(text->data + start, text->size - start, SENTENCE);
    }
    note_symbol(&speller->past, classes, leaf, (Bytes){text->data, text->size});
    return OK;
}

static ALWAYS_INLINE Status find_position(const Speller *speller, Table *table, Position *position)
{
    const unsigned code = speller->mark >= SWITCH ? BYTE_CODE : speller->code;
    if (speller->past.kind == CHARACTERS)
        hash_character_contexts(&speller->past, code, speller->mark, position->contexts);
    else
        hash_token_contexts(&speller->past, code, speller->mark, position->contexts);
    position->starts_row = speller->starts_row;
    return get_tree(table, code, &position->tree);
}

#endif
