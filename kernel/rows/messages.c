/* Whole messages. Every host and every kind of batch passes through here, so all of them write and check the id. */
#include "../adaptive/adaptive.h"
#include "rows.h"

Status take_id(const Table *table, Bytes *message)
{
    if (table->id == NO_ID)
        return OK;
    if (!message->size)
        return DAMAGED;
    if (message->data[0] != table->id)
        return WRONG_ID;
    *message = slice(*message, 1, message->size);
    return OK;
}

Status encode_into(Table *table, Bytes text, Output *output)
{
    const Primer *primer;
    TRY(get_primer(table, &primer));
    if (table->id != NO_ID) {
        TRY(output_reserve(output, 1));
        output->data[output->size++] = (uint8_t)table->id;
    }
    return (primer ? encode_primed_into : encode_bare_into)(table, text, output);
}

Status decode_into(Table *table, Bytes message, Output *output)
{
    const Primer *primer;
    TRY(take_id(table, &message));
    TRY(get_primer(table, &primer));
    return (primer ? decode_primed_into : decode_bare_into)(table, message, output);
}
