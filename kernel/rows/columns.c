/* From the buffers of one column to those of another. */
#include "rows.h"
#include "../text.h"

/* Under one code there is nothing to sort, and a small batch stays in the nearest caches. */
enum { UNSORTED_ROWS = 1024 };

static uint64_t offset_at(Column column, size_t row)
{
    uint64_t offset;
    memcpy(&offset, column.offsets + row * sizeof offset, sizeof offset);
    return offset;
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

/* The results of a batch go to `out`, which has room for them, from this row on. */
static Status put_results(const Batch *batch, bool utf8, Column out, size_t row)
{
    const Bytes all = {batch->results.data, batch->results.size};
    if (utf8 && !is_utf8(all))
        return DAMAGED;
    uint64_t end = offset_at(out, row);
    bool cuts_character = false;
    const bool sorted = batch->sorted;
    if (!sorted)
        memcpy(out.data + end, all.data, all.size);
    for (const Bytes *result = batch->rows, *const last = result + batch->count; result < last; result++) {
        if (sorted)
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
    batch->readable_end = in.data + in.size;
    for (; *done < in.rows; *done += batch->count) {
        TRY(take_rows(in, *done, batch));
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
    const size_t rows = table->openings->code_count > 1 ? in.rows : min_size(in.rows, UNSORTED_ROWS);
    Batch *batch = batch_new(rows, SIZE_MAX);
    const Status status = batch ? convert_batches(table, convert, utf8, in, out, batch, rows_done) : NO_MEMORY;
    batch_free(batch);
    return status;
}
