/* A code and its section of a table. */
#include "../bits.h"

enum { ESCAPE_AT, SWITCH_AT, COUNT_AT, PADDING_BITS = 7 };

/* The first `shared` bytes of the slot before, then the suffix. All the slot is written, which takes no branch.
 * So MAX_SYMBOL_BYTES on both sides of the suffix's start are read. */
static inline void fill_slot(uint8_t *slot, const uint8_t *before, size_t shared, const uint8_t *suffix)
{
    static const uint8_t MASKS[2 * MAX_SYMBOL_BYTES] = {255, 255, 255, 255, 255, 255, 255, 255,
                                                        255, 255, 255, 255, 255, 255, 255, 255};
    for (size_t at = 0; at < MAX_SYMBOL_BYTES; at += sizeof(uint64_t)) {
        uint64_t old, added, kept;
        memcpy(&old, before + at, sizeof old);
        memcpy(&added, suffix - shared + at, sizeof added);
        memcpy(&kept, MASKS + MAX_SYMBOL_BYTES - shared + at, sizeof kept);
        const uint64_t word = (old & kept) | (added & ~kept);
        memcpy(slot + at, &word, sizeof word);
    }
}

/* Undo the front coding, into a slot of `texts` for each symbol. */
static bool read_symbols(Code *code, const uint8_t *shapes, Bytes suffixes, uint8_t *texts)
{
    static const uint8_t NO_SYMBOL[MAX_SYMBOL_BYTES];
    Bytes before = {NO_SYMBOL, 0};
    for (uint32_t i = 0; i < code->count; i++, texts += MAX_SYMBOL_BYTES) {
        const size_t shared = shapes[i] >> 4, added = (shapes[i] & 15u) + 1;
        if (shared > before.size || shared + added > MAX_SYMBOL_BYTES || added > suffixes.size)
            return false;
        const Bytes suffix = slice(suffixes, 0, added);
        /* A writer shares all that it can, and then one byte decides. */
        const int replaced = before.data[shared] | -(shared == before.size); /* or -1 */
        if (UNLIKELY(replaced >= suffix.data[0]) && !ascend(slice(before, shared, before.size), suffix))
            return false;
        fill_slot(texts, before.data, shared, suffix.data);
        suffixes = slice(suffixes, added, suffixes.size);
        before = code->symbols[i] = (Bytes){texts, shared + added};
    }
    return !suffixes.size;
}

static bool lengths_are_sound(const uint8_t *lengths, size_t count)
{
    uint64_t kraft = 0;
    bool outlasts_padding = false;
    for (size_t i = 0; i < count; i++) {
        if (lengths[i] < 1 || lengths[i] > MAX_CODEWORD_BITS)
            return false;
        kraft += 1u << (MAX_CODEWORD_BITS - lengths[i]);
        outlasts_padding |= lengths[i] > PADDING_BITS;
    }
    return kraft < (1u << MAX_CODEWORD_BITS) + outlasts_padding;
}

Status code_read(Bytes content, Code **result)
{
    *result = NULL;
    size_t at = COUNT_AT;
    uint64_t claimed;
    if (!read_varint(content, &at, &claimed) || claimed > MAX_CODE_SYMBOLS || 2 * claimed > content.size - at)
        return DAMAGED;
    const size_t count = (size_t)claimed;
    const Bytes stored = slice(content, at + 2 * count, content.size);
    if (stored.size > count * MAX_SYMBOL_BYTES)
        return DAMAGED;
    const size_t margins = 2 * MAX_SYMBOL_BYTES;
    Code *code = malloc(sizeof(Code) + count * (sizeof(Bytes) + MAX_SYMBOL_BYTES + 1) + 2 + stored.size + margins);
    if (!code)
        return NO_MEMORY;
    uint8_t *texts = (uint8_t *)(code->symbols + count), *lengths = texts + count * MAX_SYMBOL_BYTES;
    uint8_t *copy = lengths + count + 2 + MAX_SYMBOL_BYTES; /* with the margins that `fill_slot` needs */
    memset(copy - MAX_SYMBOL_BYTES, 0, stored.size + margins);
    memcpy(lengths, content.data + at, count);
    lengths[count] = content.data[ESCAPE_AT];
    lengths[count + 1] = content.data[SWITCH_AT];
    *code = (Code){.count = (uint32_t)count, .has_switch = content.data[SWITCH_AT], .lengths = lengths};
    const Bytes suffixes = {memcpy(copy, stored.data, stored.size), stored.size};
    if (lengths_are_sound(lengths, entry_count(code)) && read_symbols(code, content.data + at + count, suffixes, texts))
        *result = code;
    else
        free(code);
    return *result ? OK : DAMAGED;
}

uint8_t *front_code(const Bytes *symbols, size_t count, uint8_t *shapes)
{
    uint8_t *suffixes = shapes + count;
    for (size_t i = 0; i < count; i++) {
        const size_t shared = i ? shared_bytes(symbols[i - 1], symbols[i]) : 0, added = symbols[i].size - shared;
        if (!added || added > MAX_SYMBOL_BYTES || shared >= MAX_SYMBOL_BYTES)
            return NULL;
        shapes[i] = (uint8_t)(shared << 4 | (added - 1));
        memcpy(suffixes, symbols[i].data + shared, added);
        suffixes += added;
    }
    return suffixes;
}

Status code_write(const Bytes *symbols, const uint8_t *lengths, uint32_t count, Bytes *content)
{
    uint8_t *out = malloc(COUNT_AT + MAX_VARINT_BYTES + (size_t)count * (2 + MAX_SYMBOL_BYTES));
    if (!out)
        return NO_MEMORY;
    out[ESCAPE_AT] = lengths[count];
    out[SWITCH_AT] = 0;
    uint8_t *at = write_varint(out + COUNT_AT, count);

    memcpy(at, lengths, count);
    *content = (Bytes){out, (size_t)(front_code(symbols, count, at + count) - out)};
    return OK;
}
