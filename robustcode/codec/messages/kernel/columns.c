/* From the buffers of one column to those of another. */
#include "rows.h"
#include "text.h"

static uint64_t offset_at(Column column, size_t row)
{
    uint64_t offset;
    memcpy(&offset, column.offsets + row * sizeof offset, sizeof offset);
    return offset;
}

/* Whether byte `b` cannot follow the three before it in UTF-8. It has no branch, so that loops become vectors. */
static ALWAYS_INLINE bool is_misplaced(uint8_t b3, uint8_t b2, uint8_t b1, uint8_t b)
{
    const bool must_continue = (b1 >= 0xC0) | (b2 >= 0xE0) | (b3 >= 0xF0), continues = (b >= 0x80) & (b < 0xC0);
    const bool overlong = (b == 0xC0) | (b == 0xC1) | ((b1 == 0xE0) & (b < 0xA0)) | ((b1 == 0xF0) & (b < 0x90));
    const bool no_character = (b > 0xF4) | ((b1 == 0xF4) & (b >= 0x90)) | ((b1 == 0xED) & (b >= 0xA0));
    return (must_continue != continues) | overlong | no_character;
}

static ALWAYS_INLINE bool has_misplaced_loop(const uint8_t *p, size_t size)
{
    uint8_t found = 0, high_bits = 0;
    for (size_t at = 0; at < size; at++)
        high_bits |= p[at];
    if (high_bits < 0x80) /* ASCII, which this finds much sooner */
        return false;
    for (size_t at = 3; at < size; at++)
        found |= is_misplaced(p[at - 3], p[at - 2], p[at - 1], p[at]);
    return found;
}

FOR_EACH_CPU(bool, has_misplaced, (const uint8_t *p, size_t size), (p, size))

static bool is_utf8(Bytes text)
{
    /* Its two ends again, with zeros before the first and after the last. */
    uint8_t first[6] = {0}, last[4] = {0};
    const size_t few = min_size(text.size, 3);
    memcpy(first + 3, text.data, few);
    memcpy(last + 3 - few, text.data + text.size - few, few);
    return !has_misplaced(text.data, text.size) && !has_misplaced(first, 3 + few) && !has_misplaced(last, sizeof last);
}

/* The results of a batch go to `out`, which has room for them, from this row on. */
static Status put_results(const Batch *batch, bool utf8, Column out, size_t row)
{
    const Bytes all = {batch->results.data, batch->results.size};
    if (utf8 && !is_utf8(all))
        return DAMAGED;
    uint64_t end = offset_at(out, row);
    bool cuts_character = false;
    if (!batch->sorted)
        memcpy(out.data + end, all.data, all.size);
    for (const Bytes *result = batch->rows; result < batch->rows + batch->count; result++) {
        if (batch->sorted)
            memcpy(out.data + end, result->data, result->size);
        cuts_character |= result->size && is_continuation(result->data[0]);
        end += result->size;
        memcpy(out.offsets + ++row * sizeof end, &end, sizeof end);
    }
    return utf8 && cuts_character ? DAMAGED : OK;
}

static Status convert_batches(Table *table, Convert *convert, bool utf8, Column in, Column out, Batch *batch,
                              size_t *done)
{
    for (; *done < in.rows; *done += batch->count) {
        for (batch_clear(batch); *done + batch->count < in.rows && batch_has_room(batch);) {
            const uint64_t start = offset_at(in, *done + batch->count), end = offset_at(in, *done + batch->count + 1);
            if (start > end || end > in.size)
                return DAMAGED;
            batch_add(batch, (Bytes){in.data + start, (size_t)(end - start)});
        }
        TRY(batch_convert(table, convert, batch));
        if (offset_at(out, *done) > out.size || batch->results.size > out.size - offset_at(out, *done))
            break;
        TRY(put_results(batch, utf8, out, *done));
    }
    return OK;
}

Status convert_column(Table *table, Convert *convert, bool utf8, Column in, Column out, size_t *rows_done)
{
    *rows_done = 0;
    Batch *batch = batch_new(in.rows, SIZE_MAX);
    const Status status = batch ? convert_batches(table, convert, utf8, in, out, batch, rows_done) : NO_MEMORY;
    batch_free(batch);
    return status;
}
