#include "text.h"

uint16_t small_of[CASED_POINTS], capital_of[CASED_POINTS];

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
