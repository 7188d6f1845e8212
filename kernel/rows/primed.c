/* A primed message: one row in arithmetic code, from the state in which the primer has left the model. */
#include "../adaptive/walk.h"
#include "rows.h"

/* A bit can stand for thousands of leaves. So that a message cannot ask for endless work, zeros fill it up. */
enum { MAX_ROW_EXPANSION = 1024 };

enum { ALL_LINES = 0 };

/* The code starts below this, so its first byte is never that of a stored message. */
static const uint64_t FIRST_HIGH = ((uint64_t)STORED << 56) - 1;

static size_t least_size(size_t text_size) { return text_size / MAX_ROW_EXPANSION; }

static Status begin_row(Table *table, const Primer *primer)
{
    if (!primer)
        return DAMAGED;
    if (!table->overlay && !(table->overlay = malloc(sizeof(Overlay))))
        return NO_MEMORY;
    overlay_begin(table->overlay, primer->model);
    return OK;
}

static ALWAYS_INLINE Status write_row_loop(Model *model, Overlay *overlay, Table *table, Bytes text, Interval *interval)
{
    ASSUME(overlay);
    Leaves *leaves = &overlay->chosen;
    leaves_begin(leaves, model);
    for (size_t start = 0; start < text.size && interval->settled <= interval->size;) {
        leaves->code = (int)overlay->speller.code;
        TRY(choose_leaves(table, text, &start, leaves));
        if (start == text.size)
            leaves->items[leaves->count++] = END_OF_ROW;
        TRY(write_leaves(model, overlay, table, interval, leaves->items, leaves->count));
    }
    return OK;
}

FOR_EACH_CPU(Status, write_row, (Model *model, Overlay *overlay, Table *table, Bytes text, Interval *interval),
             (model, overlay, table, text, interval))

Status encode_under(const Primer *primer, Table *table, Bytes text, Output *output)
{
    TRY(begin_row(table, primer));
    if (!text.size)
        return OK;
    TRY(output_reserve(output, 1 + text.size));
    uint8_t *out = output->data + output->size;
    Interval interval = {.high = FIRST_HIGH, .size = text.size, .out = out};
    TRY(write_row(primer->model, table->overlay, primer_table(primer, table), text, &interval));
    size_t size = write_end(&interval);
    if (size > text.size) {
        out[0] = STORED;
        memcpy(out + 1, text.data, text.size);
        size = 1 + text.size;
    }
    while (size < least_size(text.size))
        out[size++] = 0;
    output->size += size;
    return OK;
}

Status encode_primed_into(Table *table, Bytes text, Output *output)
{
    const Primer *primer;
    TRY(get_primer(table, &primer));
    return encode_under(primer, table, text, output);
}

/* Whether the message is the code that has been read, and just the zeros that fill it up. */
static bool ends_here(Interval interval, Bytes message, size_t text_size)
{
    interval.size = interval.settled + end_bytes(&interval);
    if (message.size != (interval.size > least_size(text_size) ? interval.size : least_size(text_size)))
        return false;
    for (size_t at = interval.size; at < message.size; at++)
        if (message.data[at])
            return false;
    return is_at_end(&interval);
}

static ALWAYS_INLINE Status read_row_loop(Model *model, Overlay *overlay, Table *table, Bytes message, size_t lines,
                                          Output *output)
{
    ASSUME(overlay);
    Interval interval = {.high = FIRST_HIGH, .size = message.size, .in = message.data};
    read_bytes(&interval, 0, WINDOW_BYTES);
    for (size_t size = 0;;) {
        Spelling text;
        TRY(read_leaf(model, overlay, table, &interval, &text));
        if (overlay->speller.starts_row)
            return size && ends_here(interval, message, size) ? OK : DAMAGED;
        size += text.size;
        if (least_size(size) > message.size)
            return DAMAGED;
        if (UNLIKELY(output->capacity - output->size < MAX_SYMBOL_BYTES))
            TRY(output_reserve(output, MAX_SYMBOL_BYTES));
        memcpy(output->data + output->size, text.data, MAX_SYMBOL_BYTES);
        output->size += text.size;
        if (output->size > output->most)
            return OUTPUT_FULL;
        for (size_t i = 0; lines != ALL_LINES && i < text.size; i++)
            if (text.data[i] == '\n' && !--lines)
                return OK;
    }
}

FOR_EACH_CPU(Status, read_row,
             (Model *model, Overlay *overlay, Table *table, Bytes message, size_t lines, Output *output),
             (model, overlay, table, message, lines, output))

Status decode_primed_start(Table *table, Bytes message, size_t lines, Output *output)
{
    const Primer *primer;
    TRY(get_primer(table, &primer));
    TRY(begin_row(table, primer));
    if (!message.size)
        return OK;
    if (message.data[0] == STORED)
        return output_add(output, slice(message, 1, message.size));
    return read_row(primer->model, table->overlay, primer_table(primer, table), message, lines, output);
}

Status decode_primed_into(Table *table, Bytes message, Output *output)
{
    return decode_primed_start(table, message, ALL_LINES, output);
}
