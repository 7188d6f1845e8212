/* A block's payload: its leaves one after another, and the text that they spell. */
#include "walk.h"

static ALWAYS_INLINE Status put_leaves_loop(Model *model, Table *table, Interval *interval, const Leaf *leaves,
                                            size_t count)
{
    return write_leaves(model, NULL, table, interval, leaves, count);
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
    for (size_t start = 0; start < text.size && interval->settled <= interval->size;) {
        const bool in_switch = model->speller.mark == SWITCH; /* as a run begins, so that its first leaf is a code */
        leaves->code = in_switch ? NO_CODE : (int)model->speller.code;
        TRY(choose_leaves(table, text, &start, leaves));
        TRY(put_leaves(model, table, interval, leaves->items + in_switch, leaves->count - in_switch));
    }
    return OK;
}

Status model_encode(Model *model, Table *table, const Bytes *texts, size_t count, uint8_t *out, size_t capacity,
                    size_t *size)
{
    Interval interval = {.high = UINT64_MAX, .size = capacity, .out = out};
    Leaves *leaves = malloc(sizeof(Leaves));
    if (!leaves)
        return NO_MEMORY;
    leaves_begin(leaves, model);
    Status status = count > 1 && !leaves->of_rows ? DAMAGED : OK;
    for (size_t i = 0; i < count && !status; i++) {
        status = i ? put_leaves(model, table, &interval, &(Leaf){END_OF_ROW}, 1) : OK;
        status = status ? status : put_text(model, table, &interval, texts[i], leaves);
    }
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
        TRY(read_leaf(model, NULL, table, &interval, &text));
        if (text.size > size - at)
            return DAMAGED;
        memcpy(out + at, text.data, UNLIKELY(size - at < MAX_SYMBOL_BYTES) ? text.size : MAX_SYMBOL_BYTES);
        at += text.size;
    }
    return !model->speller.mark && is_at_end(&interval) ? OK : DAMAGED;
}

FOR_EACH_CPU(Status, get_text, (Model *model, Table *table, Bytes payload, uint8_t *out, size_t size),
             (model, table, payload, out, size))

Status model_decode(Model *model, Table *table, Bytes payload, uint8_t *out, size_t size)
{
    return get_text(model, table, payload, out, size);
}
