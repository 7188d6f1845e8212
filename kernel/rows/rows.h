/* Many short texts or messages at a time: the items of a list, the rows of a column, or the lines of a block. */
#ifndef ROBUSTCODE_ROWS_H
#define ROBUSTCODE_ROWS_H

#include "../bits.h"

/* output.c */

/* Bytes that grow at their end. It uses malloc, which needs no GIL. */
typedef struct {
    uint8_t *data;
    size_t size, capacity;
    size_t most; /* decoding past this size is OUTPUT_FULL */
    uint8_t stack[4096];
} Output;

void output_begin(Output *output, size_t most);
void output_free(Output *output);
Status output_add(Output *output, Bytes bytes);
Status output_reserve(Output *output, size_t room);

/* Add the result of one input to the output. */
typedef Status Convert(Table *table, Bytes input, Output *output);

/* Bare messages, which are what the blocks of a frame hold. A frame names its table by the hash. */
Convert encode_bare_into, encode_block_into, encode_line_into, decode_bare_into;

/* primed.c: bare messages under the table's primer. DAMAGED if it has none. */

Convert encode_primed_into, decode_primed_into;

/* It may stop once it has so many line feeds, at least 1. The rest of the message is then not checked. */
Status decode_primed_start(Table *table, Bytes message, size_t lines, Output *output);
/* Under any primer, so that training can try one that no table has yet. */
Status encode_under(const Primer *primer, Table *table, Bytes text, Output *output);

/* messages.c */

/* Whole messages, which stand alone: the table's id if it has one, and then the bare message.
 * That is a primed one if the table has a primer. */
Convert encode_into, decode_into;

/* Check the id of a whole message, and leave the bare one. */
Status take_id(const Table *table, Bytes *message);

/* rows.c */

/* A batch has rows enough for each of a hundred languages to get many, and still fits in the processor's cache. */
enum { BATCH_ROWS = 1 << 15, BATCH_BYTES = 1 << 21 };

typedef struct {
    size_t count, capacity, bytes;
    Output results;
    const uint8_t *readable_end; /* of one buffer that holds all the rows, or NULL */
    void *slots;                 /* `decode_together` allocates them */
    bool sorted;    /* whether they lie in another order than the rows */
    size_t *starts; /* of each row's result */
    uint16_t *order;
    uint8_t *codes;
    Bytes rows[];
} Batch;

/* With room for so many rows, or for BATCH_ROWS. No batch's results may pass `most` bytes. */
Batch *batch_new(size_t rows, size_t most);
void batch_free(Batch *batch);
/* Put each row's result in its place. The results last until the next call. */
Status batch_convert(Table *table, Convert *convert, Batch *batch);

static inline void batch_clear(Batch *batch) { batch->count = batch->bytes = 0; }

static inline bool batch_has_room(const Batch *batch)
{
    return batch->count < batch->capacity && batch->bytes < BATCH_BYTES;
}

static inline void batch_add(Batch *batch, Bytes row)
{
    batch->rows[batch->count++] = row;
    batch->bytes += row.size;
}

/* together.c */

enum { GROUP_ROWS = 64 };

/* For up to GROUP_ROWS of the batch's prefix messages, the same as `convert`: `decode_into` or `decode_bare_into`.
 * It adds their texts to the results, and gives each row the size of its text. */
Status decode_together(Table *table, Convert *convert, Batch *batch, Bytes *rows, size_t count);

/* columns.c */

/* Its rows' bytes, and offsets in the machine's byte order: one more than it has rows. */
typedef struct {
    uint8_t *data, *offsets;
    size_t size, rows;
    bool narrow; /* the offsets are int32, and the size is at most INT32_MAX; or else they are int64 */
} Column;

/* Fill `out` from its first offset on, a batch at a time, for as long as the batches fit. It must have as many rows.
 * With `utf8`, a result that is not UTF-8 is DAMAGED. */
Status convert_column(Table *table, Convert *convert, bool utf8, Column in, Column out, size_t *rows_done);

/* lines.c: the body of a block of lines. Its messages are bare, and either all `primed` or none. */

/* `ends` gets a uint32 for each message: where it ends in the body. */
Status encode_lines(Table *table, bool primed, Bytes text, size_t share, Output *body, Output *ends);
Status decode_lines(Table *table, bool primed, Bytes body, Output *text);
/* One line alone, counted from 0. It lies within `text`. */
Status decode_line(Table *table, bool primed, Bytes body, size_t share, size_t number, Output *text, Bytes *line);

#endif
