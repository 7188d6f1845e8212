/* The body of a block of lines: messages, each after its size. A message holds `share` lines, without the last
 * line feed. */
#include "rows.h"

static const Bytes LINE_FEED = {(const uint8_t *)"\n", 1};

/* Cut so many lines off the text, and the line feed after them. False if they were its last. */
static bool take_lines(Bytes *text, size_t count, Bytes *lines)
{
    const uint8_t *const end = text->data + text->size, *after = text->data;
    for (; count && after; count--)
        if ((after = memchr(after, '\n', (size_t)(end - after))))
            after++;
    *lines = after ? (Bytes){text->data, (size_t)(after - 1 - text->data)} : *text;
    *text = after ? (Bytes){after, (size_t)(end - after)} : (Bytes){end, 0};
    return after;
}

static Status take_message(Bytes *body, Bytes *message)
{
    size_t at = 0;
    uint64_t size;
    if (!read_varint(*body, &at, &size) || size > body->size - at)
        return DAMAGED;
    *message = slice(*body, at, at + (size_t)size);
    *body = slice(*body, at + (size_t)size, body->size);
    return OK;
}

static Status put_message(Bytes message, Output *body, Output *ends)
{
    uint8_t size[MAX_VARINT_BYTES];
    TRY(output_add(body, (Bytes){size, (size_t)(write_varint(size, message.size) - size)}));
    TRY(output_add(body, message));
    const uint32_t end = (uint32_t)body->size;
    return output_add(ends, (Bytes){(const uint8_t *)&end, sizeof end});
}

static Status encode_batches(Table *table, Convert *convert, Bytes text, size_t share, Batch *batch, Output *body,
                             Output *ends)
{
    for (bool more = true; more;) {
        Bytes lines;
        for (batch_clear(batch); more && batch_has_room(batch); batch_add(batch, lines))
            more = take_lines(&text, share, &lines);
        TRY(batch_convert(table, convert, batch));
        for (size_t i = 0; i < batch->count; i++)
            TRY(put_message(batch->rows[i], body, ends));
    }
    return OK;
}

Status encode_lines(Table *table, bool primed, Bytes text, size_t share, Output *body, Output *ends)
{
    Batch *batch = batch_new(text.size / share + 1, SIZE_MAX);
    Convert *convert = primed ? encode_primed_into : encode_line_into;
    const Status status = batch ? encode_batches(table, convert, text, share, batch, body, ends) : NO_MEMORY;
    batch_free(batch);
    return status;
}

static Status decode_batches(Table *table, Convert *convert, Bytes body, Batch *batch, Output *text)
{
    batch->readable_end = body.data + body.size;
    for (size_t done = 0; body.size;) {
        Bytes message;
        for (batch_clear(batch); body.size && batch_has_room(batch); batch_add(batch, message))
            TRY(take_message(&body, &message));
        TRY(batch_convert(table, convert, batch));
        for (size_t i = 0; i < batch->count; i++) {
            if (done++)
                TRY(output_add(text, LINE_FEED));
            TRY(output_add(text, batch->rows[i]));
        }
    }
    return OK;
}

Status decode_lines(Table *table, bool primed, Bytes body, Output *text)
{
    Batch *batch = batch_new(body.size, text->most);
    Convert *convert = primed ? decode_primed_into : decode_bare_into;
    const Status status = batch ? decode_batches(table, convert, body, batch, text) : NO_MEMORY;
    batch_free(batch);
    return status;
}

Status decode_line(Table *table, bool primed, Bytes body, size_t share, size_t number, Output *text, Bytes *line)
{
    Bytes message;
    for (size_t i = 0; i <= number / share; i++)
        TRY(take_message(&body, &message));
    const size_t lines = number % share + 1;
    TRY(primed ? decode_primed_start(table, message, lines, text) : decode_bare_into(table, message, text));
    Bytes rest = {text->data, text->size};
    if (number % share && !take_lines(&rest, number % share, line))
        return DAMAGED;
    take_lines(&rest, 1, line);
    return OK;
}
