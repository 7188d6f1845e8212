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

Style style_of(Bytes text)
{
    size_t capitals = 0, small = 0;
    /* Stop once the bytes that are left could not outweigh the small letters so far. */
    for (size_t at = 0; at < text.size && capitals + (text.size - at) > 2 * small + 2;) {
        const Character character = read_character(text.data + at, text.size - at);
        capitals += is_capital(character.point);
        small += is_small(character.point);
        at += character.size;
    }
    if (capitals > 2 * small + 2)
        return CAPITALS;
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

static ALWAYS_INLINE bool has_misplaced_loop(const uint8_t *p, size_t size)
{
    uint8_t found = 0, high_bits = 0;
    for (size_t at = 0; at < size; at++)
        high_bits |= p[at];
    if (high_bits < 0x80) /* ASCII, which this finds much sooner */
        return false;
    for (size_t at = 3; at < size; at++)
        found |= is_misplaced(p[at - 3], p[at - 2], p[at - 1], p[at]);
    return found;
}

FOR_EACH_CPU(bool, has_misplaced, (const uint8_t *p, size_t size), (p, size))

bool is_utf8(Bytes text)
{
    /* Its two ends again, with zeros before the first and after the last. */
    uint8_t first[6] = {0}, last[4] = {0};
    const size_t few = min_size(text.size, 3);
    memcpy(first + 3, text.data, few);
    memcpy(last + 3 - few, text.data + text.size - few, few);
    return !has_misplaced(text.data, text.size) && !has_misplaced(first, 3 + few) && !has_misplaced(last, sizeof last);
}
