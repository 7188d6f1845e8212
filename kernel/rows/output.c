/* Encoding and decoding into memory that grows. */
#include "rows.h"

/* A bit can stand for a whole symbol, but text rarely decodes to more than this many times its message. */
enum { USUAL_EXPANSION = 6 };

void output_begin(Output *output, size_t most)
{
    output->data = output->stack;
    output->size = 0;
    output->capacity = sizeof output->stack;
    output->most = most;
}

void output_free(Output *output)
{
    if (output->data != output->stack)
        free(output->data);
}

Status output_reserve(Output *output, size_t room)
{
    if (room <= output->capacity - output->size)
        return OK;
    if (room > SIZE_MAX / 4 || output->size > SIZE_MAX / 4)
        return NO_MEMORY;
    const size_t capacity = 2 * output->size + room;
    const bool on_stack = output->data == output->stack;
    uint8_t *data = realloc(on_stack ? NULL : output->data, capacity);
    if (!data)
        return NO_MEMORY;
    if (on_stack)
        memcpy(data, output->stack, output->size);
    output->data = data;
    output->capacity = capacity;
    return OK;
}

Status output_add(Output *output, Bytes bytes)
{
    TRY(output_reserve(output, bytes.size));
    memcpy(output->data + output->size, bytes.data, bytes.size);
    output->size += bytes.size;
    return output->size > output->most ? OUTPUT_FULL : OK;
}

static Status encode_by(Status (*encode)(Table *, Bytes, uint8_t *, size_t *), Table *table, Bytes text, Output *output)
{
    size_t size;
    TRY(output_reserve(output, encode_room(text.size)));
    TRY(encode(table, text, output->data + output->size, &size));
    output->size += size;
    return OK;
}

Status encode_bare_into(Table *table, Bytes text, Output *output)
{
    return encode_by(encode_message, table, text, output);
}

Status encode_block_into(Table *table, Bytes text, Output *output)
{
    return encode_by(encode_block, table, text, output);
}

Status encode_line_into(Table *table, Bytes text, Output *output)
{
    return encode_by(encode_line, table, text, output);
}

Status decode_bare_into(Table *table, Bytes message, Output *output)
{
    const size_t most = output->most - output->size;
    size_t size, room = min_size(message.size, SIZE_MAX / USUAL_EXPANSION) * USUAL_EXPANSION;
    for (;; room = 2 * room + 1) {
        TRY(output_reserve(output, min_size(room, most)));
        room = min_size(output->capacity - output->size, most);
        const Status status = decode_message(table, message, output->data + output->size, room, &size);
        if (status != OUTPUT_FULL || room == most) {
            output->size += status ? 0 : size;
            return status;
        }
    }
}
