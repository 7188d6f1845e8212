/* Decoding many short messages together.
 *
 * Alone, a short message spends its time waiting: each codeword for the one before it, and its end for a branch that
 * cannot be predicted. So each message of a group gets a slot, and a pass takes one round of every slot that is still
 * busy. Those rounds do not depend on each other, and a slot leaves the list without a branch.
 *
 * A slot serves only the usual message: a short and sound one, of one part. Any other is decoded alone, in its turn.
 */
#include "../prefix/decode.h"
#include "../text.h"
#include "rows.h"

enum {
    SLOT_MESSAGE_BYTES = 152,
    PASSES = 48, /* enough for such a message, unless its cells take fewer than nine bits each */
    /* Up to these sizes, a copy has a fixed size. */
    USUAL_MESSAGE_BYTES = 32,
    USUAL_TEXT_BYTES = 64,
    /* A pass writes a round, and perhaps a rare symbol in place of its last cell. */
    SLOT_TEXT_BYTES = PASSES * ROUND_BYTES,
    RESULT_BYTES = SLOT_TEXT_BYTES + MAX_ENDING_BYTES,
};

typedef struct {
    const DecodeTable *lookup;
    const Opening *opening; /* NULL if the message must be decoded alone */
    uint16_t at, padding_at, bits;
    uint16_t size;
    uint8_t message[SLOT_MESSAGE_BYTES + sizeof(uint64_t)]; /* and then ones */
    _Alignas(CACHE_LINE) uint8_t text[SLOT_TEXT_BYTES];
} Slot;

_Static_assert(sizeof(Slot) / CACHE_LINE % 2, "the starts of the slots must spread over all the sets of the cache");

/* How many ones at the end of this byte can be padding. */
static ALWAYS_INLINE unsigned final_ones(uint8_t byte) { return highest_bit((byte & 0x7Fu) ^ ((byte & 0x7Fu) + 1)); }

/* False if the message must be decoded alone. That also loads its code, so that the next ones find it. */
static ALWAYS_INLINE bool open_slot(const Table *table, Bytes message, uintptr_t readable_end, Slot *slot)
{
    const size_t id_size = table->id != NO_ID, size = message.size - id_size;
    if (UNLIKELY(size - 1 >= SLOT_MESSAGE_BYTES || (id_size && message.data[0] != table->id)))
        return false;
    const uint8_t *const data = message.data + id_size;
    const size_t head = (size_t)data[0] << 8 | data[size > 1];
    const size_t cell = table->openings->cells[head >> (16 - OPENING_CELL_BITS)];
    if (UNLIKELY(!cell))
        return false;
    const Opening *opening = &table->openings->openings[cell - 1];
    const DecodeTable *lookup = table->cache->decode_tables[opening->code];
    const size_t at = codeword_length(opening->codeword), padding_at = 8 * size - final_ones(data[size - 1]);
    if (UNLIKELY(!lookup || at >= padding_at))
        return false;

    slot->lookup = lookup;
    slot->opening = opening;
    slot->at = (uint16_t)at;
    slot->padding_at = (uint16_t)padding_at;
    slot->bits = (uint16_t)(8 * size);
    slot->size = 0;
    if (UNLIKELY(size > USUAL_MESSAGE_BYTES || (uintptr_t)data + USUAL_MESSAGE_BYTES > readable_end))
        memcpy(slot->message, data, size);
    else
        memcpy(slot->message, data, USUAL_MESSAGE_BYTES);
    memset(slot->message + size, 0xFF, sizeof(uint64_t));
    return true;
}

static ALWAYS_INLINE Position position_of(Slot *slot)
{
    return (Position){slot->lookup, slot->message, slot->at, slot->text + slot->size};
}

/* Whether the slot is still busy there. */
static ALWAYS_INLINE bool move_to(Slot *slot, Position now)
{
    slot->at = (uint16_t)now.at;
    slot->size = (uint16_t)(now.out - slot->text);
    return now.at < slot->padding_at;
}

static NEVER_INLINE bool pass_stop(Table *table, Slot *slot)
{
    Stream stream = {.now = position_of(slot), .bits = slot->bits, .opening = slot->opening};
    stream.out_end = stream.now.out + MAX_SYMBOL_BYTES;
    if (decode_rare_symbol(table, &stream) == OK)
        return move_to(slot, stream.now);
    slot->opening = NULL;
    return false;
}

/* Invariant: a busy slot stands within its message, and has ROUND_BYTES of room for each pass that is left. */
static ALWAYS_INLINE void run_passes(Table *table, Slot **busy, size_t count)
{
    for (size_t pass = 0; count && pass < PASSES; pass++) {
        Slot **kept = busy;
        for (size_t i = 0; i < count; i++) {
            Slot *slot = *kept = busy[i];
            Position now = position_of(slot);
            const bool went_on = decode_round(&now, load_bitbuf(&now)), is_busy = move_to(slot, now);
            kept += UNLIKELY(is_busy > went_on) ? pass_stop(table, slot) : is_busy;
        }
        count = (size_t)(kept - busy);
    }
    for (size_t i = 0; i < count; i++)
        busy[i]->opening = NULL;
}

static ALWAYS_INLINE bool has_text(const Slot *slot)
{
    return slot->opening && slot->at <= slot->bits && (slot->opening->style == PLAIN) | (slot->text[0] == ' ');
}

/* `out` has room for RESULT_BYTES. Returns the size of the text. */
static ALWAYS_INLINE size_t close_slot(const Slot *slot, uint8_t *out)
{
    const Opening opening = *slot->opening;
    const size_t space = opening.style != PLAIN, size = slot->size - space;
    memcpy(out, slot->text + space, USUAL_TEXT_BYTES);
    if (UNLIKELY(size > USUAL_TEXT_BYTES))
        memcpy(out, slot->text + space, size);
    if (opening.style >= SENTENCE)
        swap_case(out, size, (Style)opening.style);
    memcpy(out + size, opening.ending, MAX_ENDING_BYTES);
    return size + opening.ending_size;
}

static ALWAYS_INLINE Status decode_group_loop(Table *table, Convert *convert, Batch *batch, Bytes *rows, size_t count)
{
    Table reader = *table; /* which no store can alias */
    reader.id = convert == decode_into ? table->id : NO_ID;
    const uintptr_t readable_end = (uintptr_t)batch->readable_end;
    Slot *const slots = (Slot *)((uint8_t *)batch->slots + (CACHE_LINE - (uintptr_t)batch->slots % CACHE_LINE)), *busy[GROUP_ROWS];
    size_t opened = 0;
    for (size_t i = 0; i < count; i++)
        if (open_slot(&reader, rows[i], readable_end, &slots[i]))
            busy[opened++] = &slots[i];
        else
            slots[i].opening = NULL;

    run_passes(table, busy, opened);

    Output *results = &batch->results;
    for (size_t i = 0; i < count; i++) {
        TRY(output_reserve(results, (count - i) * RESULT_BYTES));
        uint8_t *out = results->data + results->size;
        for (; i < count && has_text(&slots[i]); i++)
            out += rows[i].size = close_slot(&slots[i], out);
        const size_t start = results->size = (size_t)(out - results->data);
        if (start > results->most)
            return OUTPUT_FULL;
        if (i < count) {
            TRY(convert(table, rows[i], results));
            rows[i].size = results->size - start;
        }
    }
    return OK;
}

FOR_EACH_CPU(Status, decode_group, (Table *table, Convert *convert, Batch *batch, Bytes *rows, size_t count),
             (table, convert, batch, rows, count))

Status decode_together(Table *table, Convert *convert, Batch *batch, Bytes *rows, size_t count)
{
    if (!batch->slots)
        batch->slots = malloc(CACHE_LINE + min_size(batch->capacity, GROUP_ROWS) * sizeof(Slot));
    return batch->slots ? decode_group(table, convert, batch, rows, count) : NO_MEMORY;
}
