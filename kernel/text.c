#include "text.h"

#include "bits.h"

uint16_t small_of[CASED_POINTS], capital_of[CASED_POINTS];

/* First capital, last capital, and how far on each one's small letter lies. Where that is 1 they alternate. */
static const struct {
    uint16_t first, last, distance;
} RUNS[] = {
    {0x0041, 0x005A, 32}, {0x00C0, 0x00D6, 32}, {0x00D8, 0x00DE, 32}, {0x0100, 0x012E, 1},   {0x0132, 0x0136, 1},
    {0x0139, 0x0147, 1},  {0x014A, 0x0176, 1},  {0x0179, 0x017D, 1},  {0x018F, 0x018F, 202}, {0x01A0, 0x01A0, 1},
    {0x01AF, 0x01AF, 1},  {0x0218, 0x021A, 1},  {0x0386, 0x0386, 38}, {0x0388, 0x038A, 37},  {0x038C, 0x038C, 64},
    {0x038E, 0x038F, 63}, {0x0391, 0x03A1, 32}, {0x03A3, 0x03AB, 32}, {0x0400, 0x040F, 80},  {0x0410, 0x042F, 32},
    {0x0490, 0x04BE, 1},  {0x04D0, 0x04FE, 1},  {0x0531, 0x0556, 48}, {0x1E00, 0x1E94, 1},   {0x1EA0, 0x1EFE, 1},
};

void codec_init(void)
{
    if (is_capital('A')) /* other threads may be reading by now */
        return;
    for (size_t i = 0; i < sizeof RUNS / sizeof *RUNS; i++)
        for (unsigned capital = RUNS[i].first; capital <= RUNS[i].last; capital += RUNS[i].distance == 1 ? 2 : 1) {
            small_of[capital] = (uint16_t)(capital + RUNS[i].distance);
            capital_of[small_of[capital]] = (uint16_t)capital;
        }
}

/* Both letters of a pair are equally long, so the partner takes the character's place. */
static void overwrite(uint8_t *p, unsigned size, uint32_t point)
{
    static const uint8_t LEADS[MAX_CHARACTER_BYTES + 1] = {0, 0x00, 0xC0, 0xE0, 0xF0};
    for (unsigned i = size - 1; i > 0; i--, point >>= 6)
        p[i] = (uint8_t)(0x80 | (point & 0x3F));
    p[0] = (uint8_t)(LEADS[size] | point);
}

void swap_case(uint8_t *text, size_t size, Style style)
{
    const size_t stop = style == CAPITALS ? size : style == SENTENCE && size > 0;
    for (size_t at = 0; at < stop;) {
        const Character character = read_character(text + at, size - at);
        if (is_capital(character.point) || is_small(character.point))
            overwrite(text + at, character.size, small_of[character.point] | capital_of[character.point]);
        at += character.size;
    }
}

/* How many of eight ASCII bytes are among the 26 letters from `first` on. No sum carries into the next byte. */
static inline size_t count_letters(uint64_t bytes, uint8_t first)
{
    const uint64_t ones = UINT64_MAX / 0xFF, from = bytes + ones * (0x80u - first), past = from - ones * 26;
    return (size_t)(((from & ~past) >> 7 & ones) * ones >> 56);
}

Style style_of(Bytes text)
{
    size_t capitals = 0, small = 0;
    /* Stop once the bytes that are left could not outweigh the small letters so far. */
    for (size_t at = 0; at < text.size && capitals + (text.size - at) > 2 * small + FEW_CAPITALS;) {
        uint64_t bytes = UINT64_MAX;
        if (text.size - at >= sizeof bytes)
            memcpy(&bytes, text.data + at, sizeof bytes);
        if (!(bytes & UINT64_MAX / 0xFF * 0x80)) {
            capitals += count_letters(bytes, 'A');
            small += count_letters(bytes, 'a');
            at += sizeof bytes;
            continue;
        }
        const Character character = read_character(text.data + at, text.size - at);
        capitals += is_capital(character.point);
        small += is_small(character.point);
        at += character.size;
    }
    return capitals > 2 * small + FEW_CAPITALS ? CAPITALS : style_of_start(text);
}

Style style_of_start(Bytes text)
{
    return text.size && is_capital(read_character(text.data, text.size).point) ? SENTENCE : SPACED;
}

/* Whether byte `b` cannot follow the three before it in UTF-8. It has no branch, so that loops become vectors. */
static ALWAYS_INLINE bool is_misplaced(uint8_t b3, uint8_t b2, uint8_t b1, uint8_t b)
{
    const bool must_continue = (b1 >= 0xC0) | (b2 >= 0xE0) | (b3 >= 0xF0), continues = (b >= 0x80) & (b < 0xC0);
    const bool overlong = (b == 0xC0) | (b == 0xC1) | ((b1 == 0xE0) & (b < 0xA0)) | ((b1 == 0xF0) & (b < 0x90));
    const bool no_character = (b > 0xF4) | ((b1 == 0xF4) & (b >= 0x90)) | ((b1 == 0xED) & (b >= 0xA0));
    return (must_continue != continues) | overlong | no_character;
}

enum { CONTEXT_BYTES = MAX_CHARACTER_BYTES - 1, NARROW_BYTES = 32, WIDE_BYTES = 256 };

/* Among the `size` bytes that follow the context. */
static ALWAYS_INLINE bool has_misplaced(const uint8_t *window, size_t size)
{
    uint8_t all = window[0] | window[1] | window[2], found = 0;
    for (size_t at = 0; at < size; at++)
        all |= window[CONTEXT_BYTES + at];
    if (all < 0x80)
        return false; /* ASCII */
    for (size_t at = 0; at < size; at++)
        found |= is_misplaced(window[at], window[at + 1], window[at + 2], window[at + 3]);
    return found;
}

/* At its two ends, the text is copied between zeros. One that follows shows a character that is cut short. */
static ALWAYS_INLINE bool check_utf8_loop(Bytes text)
{
    for (size_t at = 0; at <= text.size; at += NARROW_BYTES) {
        for (; at && text.size - at >= WIDE_BYTES; at += WIDE_BYTES)
            if (has_misplaced(text.data + at - CONTEXT_BYTES, WIDE_BYTES))
                return false;
        const size_t before = at ? CONTEXT_BYTES : 0, size = before + min_size(text.size - at, NARROW_BYTES);
        uint8_t padded[CONTEXT_BYTES + NARROW_BYTES] = {0};
        memcpy(padded + CONTEXT_BYTES - before, text.data + at - before, size);
        if (has_misplaced(padded, NARROW_BYTES))
            return false;
    }
    return true;
}

FOR_EACH_CPU(bool, check_utf8, (Bytes text), (text))

bool is_utf8(Bytes text) { return check_utf8(text); }
