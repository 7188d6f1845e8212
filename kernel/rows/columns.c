/* From the buffers of one column to those of another. */
#include "rows.h"
#include "../text.h"

static uint64_t offset_at(Column column, size_t row)
{
    uint64_t offset;
    memcpy(&offset, column.offsets + row * sizeof offset, sizeof offset);
    return offset;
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
