/* From the buffers of one column to those of another. */
#include "rows.h"
#include "../text.h"

/* Under one code there is nothing to sort, and a small batch stays in the nearest caches. */
enum { UNSORTED_ROWS = 1024 };

static ALWAYS_INLINE uint64_t offset_at(Column column, size_t row)
{
    uint32_t narrow;
    uint64_t wide;
    if (column.narrow) {
        memcpy(&narrow, column.offsets + row * sizeof narrow, sizeof narrow);
        return narrow;
    }
    memcpy(&wide, column.offsets + row * sizeof wide, sizeof wide);
    return wide;
}

static ALWAYS_INLINE void set_offset(Column column, size_t row, uint64_t wide)
{
    const uint32_t narrow = (uint32_t)wide;
    if (column.narrow)
        memcpy(column.offsets + row * sizeof narrow, &narrow, sizeof narrow);
    else
        memcpy(column.offsets + row * sizeof wide, &wide, sizeof wide);
}

/* Fill the batch, from this row on. */
static Status take_rows(Column in, size_t first, Batch *batch)
{
    const size_t most = min_size(in.rows - first, batch->capacity);
    const uint64_t begin = offset_at(in, first);
    uint64_t start = begin;
    size_t count = 0;
    for (; count < most && start - begin < BATCH_BYTES; count++) {
        const uint64_t end = offset_at(in, first + count + 1);
        if (start > end || end > in.size)
            return DAMAGED;
        batch->rows[count] = (Bytes){in.data + start, (size_t)(end - start)};
        start = end;
    }
    batch->count = count;
    batch->bytes = (size_t)(start - begin);
    return OK;
}

/* Whether each result is UTF-8. That is so if all of them together are, and none starts within a character. */
static bool results_are_utf8(const Batch *batch)
{
    bool cuts_character = false;
    for (const Bytes *result = batch->rows; result < batch->rows + batch->count; result++)
        cuts_character |= result->size && is_continuation(result->data[0]);
    return !cuts_character && is_utf8((Bytes){batch->results.data, batch->results.size});
}

/* The results of a batch go to `out`, which has room for them, from this row on. */
static void put_results(const Batch *batch, Column out, size_t row)
{
    const Bytes *const first = batch->rows, *const last = first + batch->count;
    uint64_t end = offset_at(out, row);
    uint8_t *at = out.data + end;
    if (batch->sorted)
        for (const Bytes *result = first; result < last; at += result++->size)
            memcpy(at, result->data, result->size);
    else
        memcpy(at, batch->results.data, batch->results.size);
    for (const Bytes *result = first; result < last; result++)
        set_offset(out, ++row, end += result->size);
}

static Status convert_batches(Table *table, Convert *convert, bool utf8, Column in, Column out, Batch *batch,
                              size_t *done)
{
    batch->readable_end = in.data + in.size;
    for (; *done < in.rows; *done += batch->count) {
        TRY(take_rows(in, *done, batch));
        TRY(batch_convert(table, convert, batch));
        if (offset_at(out, *done) > out.size || batch->results.size > out.size - offset_at(out, *done))
            break;
        if (utf8 && !results_are_utf8(batch))
            return DAMAGED;
        put_results(batch, out, *done);
    }
    return OK;
}

Status convert_column(Table *table, Convert *convert, bool utf8, Column in, Column out, size_t *rows_done)
{
    *rows_done = 0;
    const size_t rows = table->openings->code_count > 1 ? in.rows : min_size(in.rows, UNSORTED_ROWS);
    Batch *batch = batch_new(rows, SIZE_MAX);
    const Status status = batch ? convert_batches(table, convert, utf8, in, out, batch, rows_done) : NO_MEMORY;
    batch_free(batch);
    return status;
}
