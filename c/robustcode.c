/* robustcode: messages, encoded and decoded straight from the image of a table. MIT licence.
 *
 * docs/format.md specifies images and messages, and this file uses its words. robustcode_open checks every
 * rule of an image once, and the rest of the file relies on those rules. Nothing is assumed about a message
 * or a text.
 */
#include "robustcode.h"

#include <stdint.h>
#include <string.h>

/* Limits of the format. */
enum { MAX_SYMBOL_BYTES = 16, MAX_CODEWORD_BITS = 24, MAX_ENDING_BYTES = 4, MAX_OPENINGS = 4096 };
/* An image: where the fields of its header lie, and how fine its two indexes are. */
enum { VERSION_AT = 4, CODE_COUNT_AT = 5, HASH_AT = 6, OFFSETS_AT = 14, U32_BYTES = 4 };
enum { BARE_VERSION = 1, ID_VERSION = 2, NO_ID = -1 };
enum { BLOCK_SYMBOLS = 16, ROW_ENTRIES = 256, ROW_BYTES = (int)MAX_CODEWORD_BITS * U32_BYTES };
/* A message. */
enum { STORED = 0xFF, BASE_CODE = 0, LITERAL_SIZE_BITS = 2, MAX_LITERAL_BYTES = 4, GAP_BITS = 2, NO_GAP = 0 };

#define MAX_CODE_ENTRIES ((UINT32_C(1) << 18) + 2)
#define KRAFT_ONE (UINT32_C(1) << MAX_CODEWORD_BITS)
#define OPENINGS_KRAFT (KRAFT_ONE - (KRAFT_ONE >> 8)) /* so that none starts with the byte STORED */

enum { PLAIN, SPACED, SENTENCE, CAPITALS }; /* the styles */
static const uint8_t GAPS[] = {0, ' ', '\n', '\t'};

static size_t smaller(size_t a, size_t b) { return a < b ? a : b; }

/* ---- The parts of an image ---- */

typedef struct {
    uint32_t count;         /* of its entries */
    const uint8_t *lengths; /* of their codewords */
    const uint8_t *rows;    /* for every ROW_ENTRIES entries, the next codeword of each length */
} PrefixCode;

/* Its entries are its symbols, then the escape, then the switch. */
typedef struct {
    PrefixCode prefix;
    const uint8_t *starts; /* of the blocks */
    const uint8_t *blocks;
} Code;

/* As it lies in the image. */
typedef struct {
    uint8_t code, style, ending_size, ending[MAX_ENDING_BYTES];
} Opening;
typedef char opening_has_no_padding[sizeof(Opening) == 3 + MAX_ENDING_BYTES ? 1 : -1];

/* Byte by byte, so that alignment and byte order do not matter. */
static uint32_t u32_at(const uint8_t *numbers, uint32_t index) {
    const uint8_t *p = numbers + index * U32_BYTES;
    return p[0] | (uint32_t)p[1] << 8 | (uint32_t)p[2] << 16 | (uint32_t)p[3] << 24;
}

/* Section 0 holds the openings, and section 1 + n holds code n. Each ends where the next one starts. */
static const uint8_t *section(const uint8_t *image, unsigned number) {
    return image + u32_at(image + OFFSETS_AT, number);
}

/* The id lies just before the first section. */
static unsigned id_bytes(const uint8_t *image) { return image[VERSION_AT] - (unsigned)BARE_VERSION; }

static int has_code(const uint8_t *image, unsigned number) {
    return section(image, 1 + number) != section(image, 2 + number);
}

static uint32_t last_row(uint32_t entries) { return (entries + ROW_ENTRIES - 1) / ROW_ENTRIES; }
static uint32_t escape_entry(const Code *code) { return code->prefix.count - 2; }
static uint32_t switch_entry(const Code *code) { return code->prefix.count - 1; }
static uint32_t symbol_count(const Code *code) { return code->prefix.count - 2; }

static uint32_t block_count(const Code *code) {
    return (symbol_count(code) + BLOCK_SYMBOLS - 1) / BLOCK_SYMBOLS;
}

static uint32_t next_codeword(const PrefixCode *prefix, uint32_t row, unsigned length) {
    return u32_at(prefix->rows + row * ROW_BYTES, length - 1);
}

/* Returns where the prefix code ends. */
static const uint8_t *load_prefix_code(PrefixCode *prefix, const uint8_t *start) {
    prefix->count = u32_at(start, 0);
    prefix->lengths = start + U32_BYTES;
    prefix->rows = prefix->lengths + prefix->count;
    return prefix->rows + (last_row(prefix->count) + 1) * ROW_BYTES;
}

static void load_code(Code *code, const uint8_t *image, unsigned number) {
    code->starts = load_prefix_code(&code->prefix, section(image, 1 + number) + U32_BYTES);
    code->blocks = code->starts + block_count(code) * U32_BYTES;
}

static uint32_t first_opening(const uint8_t *image, unsigned code) {
    return u32_at(section(image, 1 + code), 0);
}

static const Opening *load_openings(PrefixCode *prefix, const uint8_t *image) {
    return (const Opening *)load_prefix_code(prefix, section(image, 0));
}

/* A symbol is stored as a shape and a suffix. The shape says how many bytes the symbol shares with the one
 * before it, and how many the suffix adds. The first symbol of a block shares none. */
static unsigned shared_bytes(const uint8_t *shape) { return *shape >> 4; }
static unsigned added_bytes(const uint8_t *shape) { return (*shape & 15u) + 1; }
static const uint8_t *next_shape(const uint8_t *shape) { return shape + 1 + added_bytes(shape); }

static const uint8_t *block_at(const Code *code, uint32_t block) {
    return code->blocks + u32_at(code->starts, block);
}

static unsigned common_bytes(const uint8_t *a, const uint8_t *b, size_t most) {
    unsigned count = 0;
    while (count < most && a[count] == b[count])
        count++;
    return count;
}

/* Whether the string a sorts after b. */
static int is_after(const uint8_t *a, unsigned a_size, const uint8_t *b, unsigned b_size) {
    unsigned common = common_bytes(a, b, smaller(a_size, b_size));
    return common < a_size && (common == b_size || a[common] > b[common]);
}

/* ---- Checking an image ---- */

static uint32_t crc32_of(const uint8_t *bytes, size_t size) {
    uint32_t crc = 0xFFFFFFFF;
    for (size_t i = 0; i < size; i++) {
        crc ^= bytes[i];
        for (int bit = 0; bit < 8; bit++)
            crc = (crc >> 1) ^ (crc & 1 ? 0xEDB88320 : 0);
    }
    return ~crc;
}

static int fits(const uint8_t *at, const uint8_t *end, uint32_t size) { return (size_t)(end - at) >= size; }

/* Whether a prefix code of at most `most` entries lies within the bounds, so that it can be loaded. */
static int prefix_code_fits(const uint8_t *start, const uint8_t *end, uint32_t most) {
    if (!fits(start, end, U32_BYTES))
        return 0;
    uint32_t count = u32_at(start, 0);
    return count <= most && fits(start, end, U32_BYTES + count + (last_row(count) + 1) * ROW_BYTES);
}

/* Whether the rows hold the canonical codewords of the first `used` entries, whose Kraft's sum may be
 * `most_kraft` at most. The other entries have no codeword. */
static int codewords_are_valid(const PrefixCode *prefix, uint32_t used, uint32_t most_kraft) {
    uint32_t next[MAX_CODEWORD_BITS + 1], entry = 0, kraft = 0;
    int has_long_codeword = 0;
    for (unsigned length = 1; length <= MAX_CODEWORD_BITS; length++)
        next[length] = length == 1 ? 0 : next_codeword(prefix, last_row(prefix->count), length - 1) << 1;
    for (uint32_t row = 0; row <= last_row(prefix->count); row++) {
        for (; entry < used && entry < row * ROW_ENTRIES; entry++) {
            unsigned length = prefix->lengths[entry];
            if (length < 1 || length > MAX_CODEWORD_BITS)
                return 0;
            next[length]++;
            has_long_codeword |= length >= 8;
            kraft += KRAFT_ONE >> length;
            if (kraft > most_kraft)
                return 0;
        }
        for (unsigned length = 1; length <= MAX_CODEWORD_BITS; length++)
            if (next_codeword(prefix, row, length) != next[length])
                return 0;
    }
    return kraft < KRAFT_ONE || has_long_codeword; /* or else the padding would be a codeword */
}

static int symbols_are_valid(const Code *code, const uint8_t *end) {
    uint8_t symbol[MAX_SYMBOL_BYTES] = {0};
    unsigned size = 0;
    const uint8_t *shape = code->blocks;
    for (uint32_t entry = 0; entry < symbol_count(code); entry++, shape = next_shape(shape)) {
        if (shape == end || !fits(shape + 1, end, added_bytes(shape)))
            return 0;
        unsigned shared = shared_bytes(shape), added = added_bytes(shape);
        if (shared > size || shared + added > MAX_SYMBOL_BYTES ||
            !is_after(shape + 1, added, symbol + shared, size - shared))
            return 0;
        if (entry % BLOCK_SYMBOLS == 0) {
            if (shared > 0 || u32_at(code->starts, entry / BLOCK_SYMBOLS) != (size_t)(shape - code->blocks))
                return 0;
        } else if (shared < size && shape[1] == symbol[shared]) {
            return 0; /* it must share all that it can */
        }
        memcpy(symbol + shared, shape + 1, added);
        size = shared + added;
    }
    return shape == end;
}

static int openings_are_valid(const uint8_t *image) {
    PrefixCode prefix;
    const uint8_t *start = section(image, 0), *end = section(image, 1);
    if (!prefix_code_fits(start, end, MAX_OPENINGS))
        return 0;
    const Opening *o = load_openings(&prefix, image);
    if ((size_t)(end - (const uint8_t *)o) != prefix.count * sizeof *o)
        return 0;
    for (uint32_t entry = 0; entry < prefix.count; entry++, o++)
        if (o->code >= image[CODE_COUNT_AT] || o->style > CAPITALS || o->ending_size > MAX_ENDING_BYTES)
            return 0;
    return codewords_are_valid(&prefix, prefix.count, OPENINGS_KRAFT);
}

static int code_is_valid(const uint8_t *image, unsigned number) {
    Code code;
    const uint8_t *start = section(image, 1 + number), *end = section(image, 2 + number);
    if (!fits(start, end, U32_BYTES) || !prefix_code_fits(start + U32_BYTES, end, MAX_CODE_ENTRIES))
        return 0;
    const uint8_t *starts = load_prefix_code(&code.prefix, start + U32_BYTES);
    if (code.prefix.count < 2 || !fits(starts, end, block_count(&code) * U32_BYTES))
        return 0;
    load_code(&code, image, number);

    PrefixCode prefix;
    const Opening *openings = load_openings(&prefix, image);
    if (first_opening(image, number) >= prefix.count)
        return 0;
    const Opening *plain = openings + first_opening(image, number);
    if (plain->code != number || plain->style != PLAIN || plain->ending_size > 0)
        return 0;

    int lacks_switch = image[CODE_COUNT_AT] == 1 && code.prefix.lengths[switch_entry(&code)] == 0;
    uint32_t used = lacks_switch ? switch_entry(&code) : code.prefix.count;
    return codewords_are_valid(&code.prefix, used, KRAFT_ONE) && symbols_are_valid(&code, end);
}

/* Whether the sections follow each other, from the header to the checksum. */
static int offsets_are_valid(const uint8_t *image, size_t checksum_at) {
    unsigned count = image[CODE_COUNT_AT] + 2u;
    const uint8_t *offsets = image + OFFSETS_AT;
    uint32_t header_size = OFFSETS_AT + count * U32_BYTES + id_bytes(image);
    if (checksum_at < header_size || u32_at(offsets, 0) != header_size)
        return 0;
    for (unsigned i = 1; i < count; i++)
        if (u32_at(offsets, i) < u32_at(offsets, i - 1))
            return 0;
    return u32_at(offsets, count - 1) == checksum_at;
}

int robustcode_open(robustcode_table *table, const void *image, size_t image_size) {
    const uint8_t *bytes = (const uint8_t *)image;
    table->image = table->hash = NULL;
    if (image_size < OFFSETS_AT || memcmp(bytes, "\x89RHI", VERSION_AT) != 0)
        return ROBUSTCODE_ERROR_IMAGE;
    if (bytes[VERSION_AT] != BARE_VERSION && bytes[VERSION_AT] != ID_VERSION)
        return ROBUSTCODE_ERROR_VERSION;
    size_t crc_at = image_size - U32_BYTES;
    if (crc32_of(bytes, crc_at) != u32_at(bytes + crc_at, 0) || !offsets_are_valid(bytes, crc_at) ||
        bytes[CODE_COUNT_AT] == 0 || !has_code(bytes, BASE_CODE) || !openings_are_valid(bytes))
        return ROBUSTCODE_ERROR_IMAGE;
    for (unsigned number = 0; number < bytes[CODE_COUNT_AT]; number++)
        if (has_code(bytes, number) && !code_is_valid(bytes, number))
            return ROBUSTCODE_ERROR_IMAGE;
    table->image = bytes;
    table->hash = bytes + HASH_AT;
    table->id = id_bytes(bytes) ? section(bytes, 0)[-1] : (int)NO_ID;
    return 0;
}

/* ---- Capital and small letters ---- */

/* The first capital, the last capital, and the distance to the small letter. Where that is 1, capital and
 * small letters alternate. Both letters of a pair are equally long in UTF-8. */
static const uint16_t CASE_RUNS[][3] = {
    {0x41, 0x5A, 32}, {0xC0, 0xD6, 32}, {0xD8, 0xDE, 32}, {0x100, 0x12E, 1}, {0x132, 0x136, 1},
    {0x139, 0x147, 1}, {0x14A, 0x176, 1}, {0x179, 0x17D, 1}, {0x18F, 0x18F, 202}, {0x1A0, 0x1A0, 1},
    {0x1AF, 0x1AF, 1}, {0x218, 0x21A, 1}, {0x386, 0x386, 38}, {0x388, 0x38A, 37}, {0x38C, 0x38C, 64},
    {0x38E, 0x38F, 63}, {0x391, 0x3A1, 32}, {0x3A3, 0x3AB, 32}, {0x400, 0x40F, 80}, {0x410, 0x42F, 32},
    {0x490, 0x4BE, 1}, {0x4D0, 0x4FE, 1}, {0x531, 0x556, 48}, {0x1E00, 0x1E94, 1}, {0x1EA0, 0x1EFE, 1}};

/* The other letter of a pair, or else the same code point. A capital is always the smaller of the two. */
static unsigned other_case(unsigned point) {
    for (size_t i = 0; i < sizeof CASE_RUNS / sizeof *CASE_RUNS && point >= CASE_RUNS[i][0]; i++) {
        unsigned first = CASE_RUNS[i][0], last = CASE_RUNS[i][1], distance = CASE_RUNS[i][2];
        if (point <= last && (distance > 1 || (point - first) % 2 == 0))
            return point + distance;
        if (point >= first + distance && point <= last + distance)
            return point - distance;
    }
    return point;
}

static int is_continuation(uint8_t byte) { return (byte & 0xC0) == 0x80; }

/* Reads a character if it may have a case, and otherwise one byte, as the code point 0. Returns its size. */
static unsigned read_letter(const uint8_t *text, size_t size, unsigned *point) {
    if (text[0] >= 0xC2 && text[0] <= 0xDF && size >= 2 && is_continuation(text[1])) {
        *point = (text[0] & 0x1Fu) << 6 | (text[1] & 0x3Fu);
        return 2;
    }
    if (text[0] == 0xE1 && size >= 3 && is_continuation(text[1]) && is_continuation(text[2])) {
        *point = 0x1000 | (text[1] & 0x3Fu) << 6 | (text[2] & 0x3Fu);
        return 3;
    }
    *point = text[0] < 0x80 ? text[0] : 0;
    return 1;
}

/* Copies what read_letter reads, with its case swapped. `out` may be `text`. Returns its size. */
static unsigned swap_letter(uint8_t *out, const uint8_t *text, size_t size) {
    unsigned point, count = read_letter(text, size, &point);
    unsigned changed = point ^ other_case(point);
    for (unsigned i = count - 1; i > 0; i--, changed >>= 6)
        out[i] = (uint8_t)(text[i] ^ (changed & 0x3F));
    out[0] = (uint8_t)(text[0] ^ changed);
    return count;
}

/* ---- Decoding ---- */

/* After an error, reads give zeros and writes do nothing. So only loops need to look at `error`. */
typedef struct {
    const uint8_t *image;
    const uint8_t *next, *end; /* the rest of the message */
    uint8_t *out;
    size_t capacity;
    robustcode_visitor *visit;
    void *context;
    size_t size;                   /* of the text so far */
    unsigned used_bits, step_bits; /* of the byte at `next`, and since the last report */
    int wants_space;               /* the coded text must start with a space, which is dropped */
    int error;
} Decoder;

static uint32_t fail(Decoder *decoder, int error) {
    if (!decoder->error)
        decoder->error = error;
    return 0;
}

static void report(Decoder *decoder, robustcode_step step, unsigned code) {
    if (decoder->visit && !decoder->error)
        decoder->visit(decoder->context, step, code, decoder->step_bits, decoder->size);
    decoder->step_bits = 0;
}

static uint32_t read_bit(Decoder *decoder) {
    if (decoder->next == decoder->end)
        return fail(decoder, ROBUSTCODE_ERROR_MESSAGE);
    uint32_t bit = (uint32_t)*decoder->next >> (7 - decoder->used_bits) & 1;
    decoder->step_bits++;
    decoder->used_bits = (decoder->used_bits + 1) % 8;
    if (decoder->used_bits == 0)
        decoder->next++;
    return bit;
}

static uint32_t read_bits(Decoder *decoder, unsigned count) {
    uint32_t bits = 0;
    while (count--)
        bits = bits << 1 | read_bit(decoder);
    return bits;
}

static int at_padding(const Decoder *decoder) {
    unsigned rest = 0xFFu >> decoder->used_bits;
    return decoder->next == decoder->end ||
           (decoder->next + 1 == decoder->end && decoder->used_bits > 0 && (*decoder->next & rest) == rest);
}

/* The entry that has a codeword: find its row, then count along the entries of its length. */
static uint32_t entry_of(const PrefixCode *prefix, uint32_t codeword, unsigned length) {
    uint32_t low = 0, high = last_row(prefix->count);
    while (high - low > 1) {
        uint32_t middle = (low + high) / 2;
        if (next_codeword(prefix, middle, length) <= codeword)
            low = middle;
        else
            high = middle;
    }
    uint32_t entry = low * ROW_ENTRIES;
    for (uint32_t next = next_codeword(prefix, low, length); next <= codeword; entry++)
        next += prefix->lengths[entry] == length;
    return entry - 1;
}

/* Canonical codewords count up. The bits read are a codeword once they are below the last row's number. */
static uint32_t read_entry(Decoder *decoder, const PrefixCode *prefix) {
    uint32_t bits = 0;
    for (unsigned length = 1; length <= MAX_CODEWORD_BITS; length++) {
        bits = bits << 1 | read_bit(decoder);
        if (bits < next_codeword(prefix, last_row(prefix->count), length))
            return entry_of(prefix, bits, length);
    }
    return fail(decoder, ROBUSTCODE_ERROR_MESSAGE);
}

static void append(Decoder *decoder, const uint8_t *bytes, size_t count) {
    if (count > decoder->capacity - decoder->size)
        fail(decoder, ROBUSTCODE_ERROR_CAPACITY);
    if (decoder->error || count == 0)
        return;
    memcpy(decoder->out + decoder->size, bytes, count);
    decoder->size += count;
}

static unsigned copy_symbol(const Code *code, uint32_t entry, uint8_t *symbol) {
    const uint8_t *shape = block_at(code, entry / BLOCK_SYMBOLS);
    for (unsigned before = entry % BLOCK_SYMBOLS;; before--, shape = next_shape(shape)) {
        for (unsigned i = 0; i < added_bytes(shape); i++)
            symbol[shared_bytes(shape) + i] = shape[1 + i];
        if (before == 0)
            return shared_bytes(shape) + added_bytes(shape);
    }
}

/* Appends the next symbol or literal. Returns 0 if a switch comes instead. */
static int decode_symbol(Decoder *decoder, unsigned number) {
    Code code;
    load_code(&code, decoder->image, number);
    uint32_t entry = read_entry(decoder, &code.prefix);
    if (entry == switch_entry(&code))
        return 0;
    if (entry == escape_entry(&code) && number != BASE_CODE) {
        number = BASE_CODE;
        load_code(&code, decoder->image, number);
        entry = read_entry(decoder, &code.prefix);
        if (entry == switch_entry(&code))
            return (int)fail(decoder, ROBUSTCODE_ERROR_MESSAGE);
    }

    uint8_t symbol[MAX_SYMBOL_BYTES] = {0};
    unsigned size;
    if (entry == escape_entry(&code)) {
        size = (unsigned)read_bits(decoder, LITERAL_SIZE_BITS) + 1;
        for (unsigned i = 0; i < size; i++)
            symbol[i] = (uint8_t)read_bits(decoder, 8);
    } else {
        size = copy_symbol(&code, entry, symbol);
    }
    unsigned dropped = decoder->wants_space ? 1 : 0;
    if (dropped && symbol[0] != ' ')
        fail(decoder, ROBUSTCODE_ERROR_MESSAGE);
    decoder->wants_space = 0;
    append(decoder, symbol + dropped, size - dropped);
    report(decoder, ROBUSTCODE_SYMBOL, number);
    return 1;
}

/* Returns whether another part follows. */
static int decode_part(Decoder *decoder) {
    PrefixCode prefix;
    const Opening *openings = load_openings(&prefix, decoder->image);
    Opening opening = openings[read_entry(decoder, &prefix)];
    report(decoder, ROBUSTCODE_OPENING, opening.code);
    if (!has_code(decoder->image, opening.code))
        return (int)fail(decoder, ROBUSTCODE_ERROR_MISSING_CODE);

    size_t at = decoder->size;
    int switched = 0;
    decoder->wants_space = opening.style != PLAIN;
    while (!decoder->error && !switched && !at_padding(decoder))
        switched = !decode_symbol(decoder, opening.code);
    if (decoder->wants_space)
        fail(decoder, ROBUSTCODE_ERROR_MESSAGE);

    if (opening.style == SENTENCE && at < decoder->size)
        swap_letter(decoder->out + at, decoder->out + at, decoder->size - at);
    while (opening.style == CAPITALS && at < decoder->size)
        at += swap_letter(decoder->out + at, decoder->out + at, decoder->size - at);
    append(decoder, opening.ending, opening.ending_size);

    if (switched) {
        uint32_t gap = read_bits(decoder, GAP_BITS);
        append(decoder, &GAPS[gap], gap != NO_GAP);
    } else {
        read_bits(decoder, (8 - decoder->used_bits) % 8);
    }
    report(decoder, ROBUSTCODE_CLOSING, opening.code);
    return switched && !decoder->error;
}

ptrdiff_t robustcode_trace(const robustcode_table *table, const void *message, size_t size, void *out,
                           size_t capacity, robustcode_visitor *visit, void *context) {
    const uint8_t *bytes = (const uint8_t *)message;
    if (!table->image)
        return ROBUSTCODE_ERROR_IMAGE;
    if (table->id != NO_ID) {
        if (size-- == 0)
            return ROBUSTCODE_ERROR_MESSAGE;
        if (*bytes++ != table->id)
            return ROBUSTCODE_ERROR_ID;
    }
    if (size == 0)
        return 0;
    capacity = smaller(capacity, PTRDIFF_MAX);
    Decoder decoder = {table->image, bytes, bytes + size, (uint8_t *)out, capacity, visit, context,
                       0, 0, 0, 0, 0};
    if (bytes[0] == STORED)
        append(&decoder, bytes + 1, size - 1);
    else
        while (decode_part(&decoder))
            continue;
    return decoder.error ? decoder.error : (ptrdiff_t)decoder.size;
}

ptrdiff_t robustcode_decode(const robustcode_table *table, const void *message, size_t size, void *out,
                            size_t capacity) {
    return robustcode_trace(table, message, size, out, capacity, NULL, NULL);
}

/* ---- Encoding: from text to symbols ---- */

/* It also counts the bytes that do not fit, so that a text is stored, or not, whatever the capacity. */
typedef struct {
    uint8_t *out;
    size_t capacity, size;
    uint32_t pending; /* bits that do not fill a byte yet */
    unsigned pending_bits;
} Writer;

static void write_bits(Writer *writer, uint32_t bits, unsigned count) {
    writer->pending = writer->pending << count | bits;
    for (writer->pending_bits += count; writer->pending_bits >= 8; writer->pending_bits -= 8) {
        if (writer->size < writer->capacity)
            writer->out[writer->size] = (uint8_t)(writer->pending >> (writer->pending_bits - 8));
        writer->size += writer->size < SIZE_MAX;
    }
}

/* Writes an entry's codeword, unless `writer` is NULL. Returns its length. */
static unsigned write_entry(Writer *writer, const PrefixCode *prefix, uint32_t entry) {
    unsigned length = prefix->lengths[entry];
    if (writer) {
        uint32_t codeword = next_codeword(prefix, entry / ROW_ENTRIES, length);
        for (uint32_t before = entry - entry % ROW_ENTRIES; before < entry; before++)
            codeword += prefix->lengths[before] == length;
        write_bits(writer, codeword, length);
    }
    return length;
}

/* How many of the first `high` blocks start with a symbol that does not sort after the text. */
static uint32_t blocks_up_to(const Code *code, uint32_t high, const uint8_t *text, unsigned size) {
    uint32_t low = 0;
    while (low < high) {
        uint32_t middle = (low + high) / 2;
        const uint8_t *shape = block_at(code, middle);
        if (is_after(shape + 1, added_bytes(shape), text, size))
            high = middle;
        else
            low = middle + 1;
    }
    return low;
}

/* Finds the longest symbol that the text starts with. Returns its size, or 0 if there is none. */
static unsigned longest_symbol(const Code *code, const uint8_t *text, unsigned size, uint32_t *found) {
    uint32_t block = block_count(code);
    while (size > 0 && (block = blocks_up_to(code, block, text, size)) > 0) {
        block--;
        const uint8_t *first = block_at(code, block), *shape = first;
        uint32_t entry = block * BLOCK_SYMBOLS;
        unsigned common = 0, longest = 0; /* `common` is what the text shares with the last symbol */
        do {
            if (shared_bytes(shape) < common)
                break; /* this symbol and the next ones sort after the text */
            if (shared_bytes(shape) == common) {
                common += common_bytes(shape + 1, text + common, smaller(added_bytes(shape), size - common));
                if (common == shared_bytes(shape) + added_bytes(shape)) {
                    longest = common;
                    *found = entry;
                }
            }
            shape = next_shape(shape);
        } while (++entry % BLOCK_SYMBOLS > 0 && entry < symbol_count(code));
        if (longest > 0)
            return longest;
        /* A match in an earlier block is a prefix of this block's first symbol too. */
        size = common_bytes(first + 1, text, smaller(added_bytes(first), size));
    }
    return 0;
}

/* Writes one symbol or literal for the start of the text, and adds its length to `bits`. Returns its size. */
static unsigned encode_symbol(Writer *writer, const uint8_t *image, unsigned number, const uint8_t *text,
                              unsigned size, uint32_t *bits) {
    for (;; number = BASE_CODE) {
        Code code;
        load_code(&code, image, number);
        uint32_t entry = escape_entry(&code);
        unsigned count = longest_symbol(&code, text, size, &entry);
        *bits += write_entry(writer, &code.prefix, entry);
        if (count > 0)
            return count;
        if (number == BASE_CODE)
            break;
    }
    unsigned count = 1;
    while (text[0] >= 0xC0 && count < smaller(size, MAX_LITERAL_BYTES) && is_continuation(text[count]))
        count++;
    *bits += LITERAL_SIZE_BITS + 8 * count;
    if (writer) {
        write_bits(writer, count - 1, LITERAL_SIZE_BITS);
        for (unsigned i = 0; i < count; i++)
            write_bits(writer, text[i], 8);
    }
    return count;
}

/* Some bytes of the text, and how to code them. */
typedef struct {
    const uint8_t *start, *end;
    uint8_t code, style;
    uint8_t opens; /* 0 if they go on with a part that is open already */
} Span;

/* Writes the symbols that start before `stop`, and moves the span's start behind them. Without a writer it
 * only counts their bits, and gives up at `limit`. The coded text is made in a small window. */
static uint32_t encode_span(Writer *writer, const uint8_t *image, Span *span, const uint8_t *stop,
                            uint32_t limit) {
    uint8_t window[MAX_SYMBOL_BYTES + 2] = {' '}; /* a letter of three bytes may start at the last place */
    unsigned filled = span->opens && span->style != PLAIN;
    const uint8_t *next = span->start;
    uint32_t bits = 0;
    if (span->opens && span->style == SENTENCE && next < span->end) {
        unsigned count = swap_letter(window + filled, next, (size_t)(span->end - next));
        filled += count;
        next += count;
    }
    while ((filled > 0 || next < span->end) && next - stop < (ptrdiff_t)filled && (writer || bits < limit)) {
        while (filled < MAX_SYMBOL_BYTES && next < span->end) {
            unsigned count = 1;
            if (span->style == CAPITALS)
                count = swap_letter(window + filled, next, (size_t)(span->end - next));
            else
                window[filled] = *next;
            filled += count;
            next += count;
        }
        unsigned used = encode_symbol(writer, image, span->code, window, filled, &bits);
        filled -= used;
        memmove(window, window + used, filled);
        span->start = next - filled;
    }
    return bits;
}

static unsigned encode_switch(Writer *writer, const uint8_t *image, unsigned number) {
    Code code;
    load_code(&code, image, number);
    return write_entry(writer, &code.prefix, switch_entry(&code));
}

/* Of the span's code, writes the opening that is nearest to the span's style and has the longest ending.
 * The span takes that opening's style, and loses the ending. Returns the length of the codeword. */
static unsigned encode_opening(Writer *writer, const uint8_t *image, Span *span) {
    PrefixCode prefix;
    const Opening *openings = load_openings(&prefix, image);
    const Opening *best = openings + first_opening(image, span->code);
    for (const Opening *o = best + 1; o < openings + prefix.count && o->code == span->code; o++) {
        int suits = o->style <= SPACED || o->style == span->style;
        int is_better = o->style == best->style ? o->ending_size > best->ending_size : o->style > best->style;
        if (suits && is_better && fits(span->start, span->end, o->ending_size) &&
            common_bytes(span->end - o->ending_size, o->ending, o->ending_size) == o->ending_size)
            best = o;
    }
    span->style = best->style;
    span->end -= best->ending_size;
    return write_entry(writer, &prefix, (uint32_t)(best - openings));
}

/* ---- Encoding: choosing the parts ----
 *
 * Word by word, we keep the cheapest way to have coded the text so far and be in each code (Viterbi). There
 * is no memory for whole paths, so each one remembers only its first part. Once that part is written, the
 * search starts again behind it. No decoder depends on these choices. */

enum {
    MAX_PATHS = 8,        /* more cost stack, and gain next to nothing even among 180 codes */
    MAX_WORD_BYTES = 24,  /* so that a text without spaces can change its code too */
    LOOKAHEAD_BYTES = 64, /* a switch is final if it still wins this much later */
    EARLY_BYTES = 24,     /* up to here, a code that had no place in the list may come back */
    STYLE_BYTES = 32,     /* the search guesses a part's style from this much of it */
    LONG_BYTES = 1024     /* tables are trained on longer texts as they are, even on those in capitals */
};

typedef struct {
    const uint8_t *cut; /* where the first part ends; NULL if the path is still in it */
    uint16_t bits;      /* after the early words, counted from the cheapest path, so it stays small */
    uint8_t ahead;      /* how many bytes its last symbol reaches into the next word */
    uint8_t opening_bits, first_code, code, style, ending_size;
} Path;

typedef struct {
    Path paths[MAX_PATHS]; /* the cheapest first, and at most one for each code */
    unsigned count;
    unsigned switch_bits; /* to leave the cheapest path */
} Search;

static unsigned gap_of(uint8_t byte) {
    unsigned gap = sizeof GAPS - 1;
    while (gap != NO_GAP && GAPS[gap] != byte)
        gap--;
    return gap;
}

/* A word starts at a gap. One that is too long is cut between two characters. */
static const uint8_t *word_end(const uint8_t *word, const uint8_t *end) {
    const uint8_t *next = word + 1;
    for (; next < end && gap_of(*next) == NO_GAP; next++)
        if (next - word >= MAX_WORD_BYTES + (is_continuation(*next) ? MAX_LITERAL_BYTES : 0))
            break;
    return next;
}

static uint8_t style_of(const uint8_t *text, const uint8_t *end, size_t sample_size) {
    uint8_t style = SPACED;
    size_t size = (size_t)(end - text), capitals = 0, small_letters = 0;
    for (size_t at = 0; at < smaller(size, sample_size);) {
        unsigned point, count = read_letter(text + at, size - at, &point), other = other_case(point);
        capitals += other > point;
        small_letters += other < point;
        if (at == 0 && capitals > 0)
            style = SENTENCE;
        at += count;
    }
    return capitals > 2 * small_letters + 2 && size <= LONG_BYTES ? (uint8_t)CAPITALS : style;
}

/* Adds a word to a path, and keeps the path if it can still win. It cannot if a later switch from the
 * cheapest path would cost less, or if it loses to the path whose place it needs. */
static void try_path(Search *search, const uint8_t *image, Path *path, Span *span, const uint8_t *stop) {
    Path *paths = search->paths;
    unsigned at = 0;
    while (at < search->count && at < MAX_PATHS - 1 && paths[at].code != path->code)
        at++;
    uint32_t limit = search->count ? paths[0].bits + search->switch_bits + path->opening_bits : UINT16_MAX;
    if (at < search->count && paths[at].bits < limit)
        limit = paths[at].bits;
    uint32_t bits = path->bits;
    if (bits < limit)
        bits += encode_span(NULL, image, span, stop, limit - bits);
    if (bits >= limit)
        return;
    path->bits = (uint16_t)bits;
    path->ahead = (uint8_t)(span->start > stop ? span->start - stop : 0);
    search->count += at == search->count;
    for (; at > 0 && paths[at - 1].bits > path->bits; at--)
        paths[at] = paths[at - 1];
    paths[at] = *path;
}

/* Tries a new part at `word` in every code: after a switch from `best`, or as the first if that is NULL. */
static void try_openings(Search *search, const uint8_t *image, const Path *best, const uint8_t *word,
                         const uint8_t *stop, const uint8_t *end) {
    const uint8_t *start = word + (best && gap_of(*word) != NO_GAP);
    const uint8_t *cut = !best ? NULL : best->cut ? best->cut : word;
    unsigned bits_before = best ? best->bits + search->switch_bits : 0;
    uint8_t style = style_of(start, end, STYLE_BYTES);
    for (uint8_t code = 0; code < image[CODE_COUNT_AT]; code++) {
        if (!has_code(image, code))
            continue;
        Span span = {start, end, code, style, 1};
        uint8_t opening_bits = (uint8_t)encode_opening(NULL, image, &span);
        Path path = {cut, (uint16_t)(bits_before + opening_bits), 0, opening_bits,
                     best ? best->first_code : code, code, span.style, (uint8_t)(end - span.end)};
        try_path(search, image, &path, &span, stop);
    }
}

/* Finds the end and the code of the first part of a span. */
static void choose_part(const uint8_t *image, Span *part) {
    Search search;
    Path best = {NULL, 0, 0, 0, BASE_CODE, BASE_CODE, PLAIN, 0};
    const uint8_t *word = part->start;
    search.count = 0;
    while (word < part->end && !(best.cut && word - best.cut >= LOOKAHEAD_BYTES)) {
        const uint8_t *stop = word_end(word, part->end);
        int is_early = word - part->start < EARLY_BYTES;
        unsigned count = search.count, spent = is_early ? 0 : best.bits;
        best.bits = (uint16_t)(best.bits - spent);
        search.count = 0; /* the list is rebuilt in place, behind the path that we read */
        search.switch_bits = encode_switch(NULL, image, best.code) + GAP_BITS;
        for (unsigned i = 0; i < count; i++) {
            Path path = search.paths[i];
            Span span = {word + path.ahead, part->end - path.ending_size, path.code, path.style, 0};
            path.bits = (uint16_t)(path.bits - spent);
            try_path(&search, image, &path, &span, stop);
        }
        /* A first word such as "Tom" suits more codes than the list holds. Then all get another chance. */
        if (count == 0 || (is_early && count == MAX_PATHS))
            try_openings(&search, image, NULL, part->start, stop, part->end);
        /* A word that costs less than a switch is no reason to look at the other codes. */
        if (count > 0 && search.paths[0].bits > best.bits + search.switch_bits)
            try_openings(&search, image, &best, word, stop, part->end);
        best = search.paths[0];
        word = stop;
    }
    part->code = best.first_code;
    part->end = best.cut ? best.cut : part->end;
}

static void encode_parts(Writer *writer, const uint8_t *image, const uint8_t *next, const uint8_t *end) {
    for (;;) {
        Span part = {next, end, BASE_CODE, PLAIN, 1};
        if (image[CODE_COUNT_AT] > 1)
            choose_part(image, &part);
        next = part.end;
        part.style = style_of(part.start, part.end, LONG_BYTES);
        encode_opening(writer, image, &part);
        encode_span(writer, image, &part, part.end, 0);
        if (next == end)
            break;
        unsigned gap = gap_of(*next);
        next += gap != NO_GAP;
        encode_switch(writer, image, part.code);
        write_bits(writer, gap, GAP_BITS);
    }
    write_bits(writer, 0x7F, 7); /* padding: the bits that fill no byte are never written */
}

ptrdiff_t robustcode_encode(const robustcode_table *table, const void *text, size_t size, void *out,
                            size_t capacity) {
    const uint8_t *bytes = (const uint8_t *)text;
    if (!table->image)
        return ROBUSTCODE_ERROR_IMAGE;
    Writer writer = {(uint8_t *)out, smaller(capacity, PTRDIFF_MAX), 0, 0, 0};
    if (table->id != NO_ID)
        write_bits(&writer, (uint32_t)table->id, 8);
    size_t id_size = writer.size;
    if (size > 0)
        encode_parts(&writer, table->image, bytes, bytes + size);

    if (writer.size > id_size + size) { /* then the text is stored */
        writer.size = id_size;
        writer.pending_bits = 0;
        write_bits(&writer, STORED, 8);
        for (size_t at = 0; at < size; at++)
            write_bits(&writer, bytes[at], 8);
    }
    return writer.size <= writer.capacity ? (ptrdiff_t)writer.size : (ptrdiff_t)ROBUSTCODE_ERROR_CAPACITY;
}

const char *robustcode_error(ptrdiff_t error) {
    switch (error) {
    case ROBUSTCODE_ERROR_IMAGE: return "damaged image, or not an image";
    case ROBUSTCODE_ERROR_VERSION: return "the image needs a newer robustcode.c";
    case ROBUSTCODE_ERROR_MESSAGE: return "damaged message, or not one of this table";
    case ROBUSTCODE_ERROR_MISSING_CODE: return "the message needs a code that the image lacks";
    case ROBUSTCODE_ERROR_ID: return "another table's id";
    case ROBUSTCODE_ERROR_CAPACITY: return "the output buffer is too small";
    default: return error < 0 ? "unknown error" : "no error";
    }
}
