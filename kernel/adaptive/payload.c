/* A block's payload: its leaves one after another, and the text that they spell. */
#include "../text.h"
#include "walk.h"

/* The text of a leaf. It is empty for a mark, and for the code that follows a switch. */
typedef struct {
    uint8_t data[MAX_SYMBOL_BYTES];
    size_t size;
} Spelling;

static ALWAYS_INLINE Status spell(Model *model, const Table *table, const Tree *tree, Leaf leaf, Spelling *text)
{
    const Mark mark = model->mark;
    text->size = 0;
    if (leaf < FIRST_SYMBOL) {
        model->mark = (Mark)leaf;
        return mark || (leaf == SWITCH && !model->may_switch) ? DAMAGED : OK;
    }
    model->mark = mark > LITERAL ? mark - 1 : NO_MARK;
    model->may_switch = mark != SWITCH;
    if (mark == SWITCH) {
        model->code = (unsigned)leaf - FIRST_SYMBOL;
        return model->code < table->openings->code_count || model->code == BYTE_CODE ? OK : DAMAGED;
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
    note_symbol(&model->past, model->classes, leaf, (Bytes){text->data, text->size});
    return OK;
}

static ALWAYS_INLINE Status find_position(const Model *model, Table *table, Position *position)
{
    const unsigned code = model->mark >= SWITCH ? BYTE_CODE : model->code;
    if (UNLIKELY(model->past.kind == CHARACTERS))
        hash_character_contexts(&model->past, code, model->mark, position->contexts);
    else
        hash_token_contexts(&model->past, code, model->mark, position->contexts);
    return get_tree(table, code, &position->tree);
}

/* Spelling runs a few leaves ahead of the walks, so that memory has answered by then. */
static ALWAYS_INLINE Status put_leaves_loop(Model *model, Table *table, Interval *interval, const Leaf *leaves,
                                            size_t count)
{
    enum { AHEAD = 2 };
    Interval copy = *interval; /* in registers */
    Position positions[AHEAD];
    for (size_t i = 0; i < count + AHEAD; i++) {
        Position *position = &positions[i % AHEAD];
        if (i >= AHEAD)
            walk(model, *position, &copy, leaves[i - AHEAD], false);
        if (i < count) {
            Spelling text;
            TRY(find_position(model, table, position));
            if (!leaves[i] || leaves[i] >= position->tree->end)
                return DAMAGED;
            prefetch_walk(model, position, leaves[i]);
            TRY(spell(model, table, position->tree, leaves[i], &text));
        }
    }
    *interval = copy;
    return OK;
}

FOR_EACH_CPU(Status, put_leaves, (Model *model, Table *table, Interval *interval, const Leaf *leaves, size_t count),
             (model, table, interval, leaves, count))

Status model_prime(Model *model, Table *table, Bytes leaves, size_t *bits)
{
    Interval nowhere = {.high = UINT64_MAX};
    Leaf batch[256];
    for (size_t count; (count = min_size(leaves.size / 2, sizeof batch / sizeof(Leaf)));) {
        for (size_t i = 0; i < count; i++)
            batch[i] = (Leaf)(leaves.data[2 * i] | leaves.data[2 * i + 1] << 8);
        TRY(put_leaves(model, table, &nowhere, batch, count));
        leaves = slice(leaves, 2 * count, leaves.size);
    }
    *bits = bits_spent(&nowhere);
    return OK;
}

static Status put_text(Model *model, Table *table, Interval *interval, Bytes text, Leaves *leaves)
{
    leaves->stand_ins = model->stand_ins;
    for (size_t start = 0; start < text.size && interval->settled <= interval->size;) {
        const bool in_switch = model->mark == SWITCH; /* as a run begins, so that its first leaf is a code */
        leaves->code = in_switch ? NO_CODE : (int)model->code;
        TRY(choose_leaves(table, text, &start, leaves));
        TRY(put_leaves(model, table, interval, leaves->items + in_switch, leaves->count - in_switch));
    }
    return OK;
}

Status model_encode(Model *model, Table *table, Bytes text, uint8_t *out, size_t capacity, size_t *size)
{
    Interval interval = {.high = UINT64_MAX, .size = capacity, .out = out};
    Leaves *leaves = malloc(sizeof(Leaves));
    const Status status = leaves ? put_text(model, table, &interval, text, leaves) : NO_MEMORY;
    free(leaves);
    *size = write_end(&interval);
    return status ? status : *size > capacity ? OUTPUT_FULL : OK;
}

static ALWAYS_INLINE Status get_text_loop(Model *model, Table *table, Bytes payload, uint8_t *out, size_t size)
{
    Interval interval = {.high = UINT64_MAX, .size = payload.size, .in = payload.data};
    read_bytes(&interval, 0, WINDOW_BYTES);
    for (size_t at = 0; at < size;) {
        Spelling text;
        Position position;
        TRY(find_position(model, table, &position));
        TRY(spell(model, table, position.tree, walk(model, position, &interval, 0, true), &text));
        if (text.size > size - at || interval.settled >= payload.size)
            return DAMAGED;
        memcpy(out + at, text.data, UNLIKELY(size - at < MAX_SYMBOL_BYTES) ? text.size : MAX_SYMBOL_BYTES);
        at += text.size;
    }
    return !model->mark && is_at_end(&interval) ? OK : DAMAGED;
}

FOR_EACH_CPU(Status, get_text, (Model *model, Table *table, Bytes payload, uint8_t *out, size_t size),
             (model, table, payload, out, size))

Status model_decode(Model *model, Table *table, Bytes payload, uint8_t *out, size_t size)
{
    return get_text(model, table, payload, out, size);
}
