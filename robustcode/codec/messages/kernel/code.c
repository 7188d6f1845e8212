/* The symbols and lengths of a code, from its section of a table: `read_code` in code.py. */
#include "bits.h"

enum { ESCAPE_AT, SWITCH_AT, COUNT_AT, MAX_VARINT_BYTES = 9 };

static bool read_varint(Bytes content, size_t *at, uint64_t *value)
{
    *value = 0;
    for (unsigned place = 0; place < MAX_VARINT_BYTES && *at < content.size; place++) {
        const uint8_t byte = content.data[(*at)++];
        *value |= (uint64_t)(byte & 0x7F) << 7 * place;
        if (byte < 0x80)
            return true;
    }
    return false;
}

/* Undo the front coding, into a slot of `texts` for each symbol. */
static bool read_symbols(Code *code, const uint8_t *shapes, Bytes suffixes, uint8_t *texts)
{
    Bytes before = {texts, 0};
    for (uint32_t i = 0; i < code->count; i++, texts += MAX_SYMBOL_BYTES) {
        const size_t shared = shapes[i] >> 4, added = (shapes[i] & 15u) + 1;
        if (shared > before.size || shared + added > MAX_SYMBOL_BYTES || added > suffixes.size)
            return false;
        memcpy(texts, before.data, shared);
        memcpy(texts + shared, suffixes.data, added);
        suffixes = slice(suffixes, added, suffixes.size);
        before = (Bytes){texts, shared + added};
        code->symbols[i] = before;
    }
    return true;
}

Code *code_new(Bytes content)
{
    size_t at = COUNT_AT;
    uint64_t claimed;
    if (!read_varint(content, &at, &claimed) || claimed > MAX_CODE_SYMBOLS || 2 * claimed > content.size - at)
        return NULL;
    const size_t count = (size_t)claimed;
    Code *code = malloc(sizeof(Code) + count * (sizeof(Bytes) + MAX_SYMBOL_BYTES + 1) + 2);
    if (!code)
        return NULL;
    uint8_t *texts = (uint8_t *)(code->symbols + count), *lengths = texts + count * MAX_SYMBOL_BYTES;
    memcpy(lengths, content.data + at, count);
    lengths[count] = content.data[ESCAPE_AT];
    lengths[count + 1] = content.data[SWITCH_AT];
    *code = (Code){.count = (uint32_t)count, .has_switch = content.data[SWITCH_AT], .lengths = lengths};
    if (read_symbols(code, content.data + at + count, slice(content, at + 2 * count, content.size), texts))
        return code;
    free(code);
    return NULL;
}
