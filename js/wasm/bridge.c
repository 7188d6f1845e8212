/* What src/engine.js calls. An instance of the module serves one table, so its state is global.
 *
 * The library is included, not linked, to reach the steps of its encoder. With them JavaScript can choose
 * a message's parts as Python does, and so write the same bytes.
 */
#include "../../c/robustcode.c"

#define EXPORT(name) __attribute__((export_name(name)))

__attribute__((import_module("js"), import_name("visit"))) robustcode_visitor js_visit;

static robustcode_table table;
static Writer writer;

/* ---- The library's own functions ---- */

EXPORT("open") int js_open(const void *image, size_t size) { return robustcode_open(&table, image, size); }

EXPORT("encode") ptrdiff_t js_encode(const void *text, size_t size, void *out, size_t capacity)
{
    return robustcode_encode(&table, text, size, out, capacity);
}

EXPORT("decode") ptrdiff_t js_decode(const void *message, size_t size, void *out, size_t capacity, int traced)
{
    return robustcode_trace(&table, message, size, out, capacity, traced ? js_visit : NULL, NULL);
}

EXPORT("errorText") const char *js_error_text(ptrdiff_t error) { return robustcode_error(error); }

/* ---- Codes that are put into the image after it was opened ---- */

EXPORT("checksum") uint32_t js_checksum(const uint8_t *bytes, size_t size) { return crc32_of(bytes, size); }
EXPORT("codeIsValid") int js_code_is_valid(unsigned number) { return code_is_valid(table.image, number); }
EXPORT("hasCode") int js_has_code(unsigned number) { return has_code(table.image, number); }

/* ---- What the planner needs to know ---- */

EXPORT("otherCase") unsigned js_other_case(unsigned point) { return other_case(point); }
EXPORT("openingCount") uint32_t js_opening_count(void) { return u32_at(section(table.image, 0), 0); }

EXPORT("opening") const Opening *js_opening(uint32_t entry)
{
    PrefixCode prefix;
    return load_openings(&prefix, table.image) + entry;
}

/* ---- Writing the parts that the planner chose ---- */

EXPORT("beginMessage") void js_begin_message(uint8_t *out, size_t capacity)
{
    writer = (Writer){.out = out, .capacity = capacity};
}

EXPORT("writeOpening") void js_write_opening(uint32_t entry)
{
    PrefixCode openings;
    load_openings(&openings, table.image);
    write_entry(&writer, &openings, entry);
}

EXPORT("writeSwitch") void js_write_switch(unsigned number, unsigned gap)
{
    encode_switch(&writer, table.image, number);
    write_bits(&writer, gap, GAP_BITS);
}

/* Returns the message's length in bits, before its padding. */
EXPORT("endMessage") double js_end_message(void)
{
    double bits = 8.0 * writer.size + writer.pending_bits;
    write_bits(&writer, 0x7F, 7);
    return bits;
}

EXPORT("swapCase") void js_swap_case(uint8_t *text, size_t size, unsigned style)
{
    if (style == SENTENCE && size > 0)
        swap_letter(text, text, size);
    for (size_t at = 0; style == CAPITALS && at < size;)
        at += swap_letter(text + at, text + at, size - at);
}

/* The size of the well-formed UTF-8 sequence that starts the text, or else 1. */
EXPORT("characterSize") unsigned character_size(const uint8_t *text, size_t size)
{
    uint8_t lead = text[0];
    unsigned count = lead < 0xC2 || lead > 0xF4 ? 1 : lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4;
    /* These bounds on the second byte rule out overlong forms, surrogates, and all beyond U+10FFFF. */
    uint8_t low = lead == 0xE0 ? 0xA0 : lead == 0xF0 ? 0x90 : 0x80;
    uint8_t high = lead == 0xED ? 0x9F : lead == 0xF4 ? 0x8F : 0xBF;
    if (count == 1 || count > size || text[1] < low || text[1] > high)
        return 1;
    for (unsigned i = 2; i < count; i++)
        if (!is_continuation(text[i]))
            return 1;
    return count;
}

static unsigned match(const Code *code, const uint8_t *text, size_t size, uint32_t *entry)
{
    return longest_symbol(code, text, (unsigned)smaller(size, MAX_SYMBOL_BYTES), entry);
}

/* How much of a text that starts with no symbol is escaped: a character, unless a symbol starts inside it. */
static unsigned escaped_size(const Code *code, const uint8_t *text, size_t size)
{
    uint32_t entry;
    unsigned count = character_size(text, size);
    for (unsigned at = 1; at < count; at++)
        if (match(code, text + at, size - at, &entry) > 0)
            return 1;
    return count;
}

static void write_escaped(unsigned number, const Code *code, const uint8_t *character, unsigned size)
{
    write_entry(&writer, &code->prefix, escape_entry(code));
    if (number == BASE_CODE) {
        write_bits(&writer, size - 1, LITERAL_SIZE_BITS);
        for (unsigned i = 0; i < size; i++)
            write_bits(&writer, character[i], 8);
        return;
    }
    Code base;
    uint32_t entry;
    load_code(&base, table.image, BASE_CODE);
    if (match(&base, character, size, &entry) == size)
        write_entry(&writer, &base.prefix, entry);
    else
        write_escaped(BASE_CODE, &base, character, size);
}

/* The longest symbol at each place. Python escapes one character at a time, where robustcode_encode takes
 * the longest symbol of the base code. */
EXPORT("writeSymbols") void js_write_symbols(unsigned number, const uint8_t *text, size_t size)
{
    Code code;
    load_code(&code, table.image, number);
    for (size_t at = 0, count; at < size; at += count) {
        uint32_t entry;
        count = match(&code, text + at, size - at, &entry);
        if (count > 0) {
            write_entry(&writer, &code.prefix, entry);
        } else {
            count = escaped_size(&code, text + at, size - at);
            write_escaped(number, &code, text + at, (unsigned)count);
        }
    }
}
