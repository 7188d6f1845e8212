/* UTF-8 and the format's case pairs. */
#ifndef ROBUSTCODE_TEXT_H
#define ROBUSTCODE_TEXT_H

#include "kernel.h"

enum { CASED_POINTS = 0x2000, MAX_CHARACTER_BYTES = 4, FEW_CAPITALS = 2 };

typedef struct {
    uint32_t point;
    unsigned size;
} Character;

/* Filled by `codec_init`. 0 where a character has no such partner. */
extern uint16_t small_of[CASED_POINTS], capital_of[CASED_POINTS];

static inline bool is_continuation(uint8_t byte) { return (byte & 0xC0) == 0x80; }
static inline bool is_capital(uint32_t point) { return point < CASED_POINTS && small_of[point]; }
static inline bool is_small(uint32_t point) { return point < CASED_POINTS && capital_of[point]; }

/* A byte that starts no well-formed character is one of its own, as under Python's surrogateescape. */
static inline Character read_character(const uint8_t *p, size_t left)
{
    const uint32_t lead = p[0];
    if (lead < 0x80)
        return (Character){lead, 1};
    if (left >= 2 && is_continuation(p[1])) {
        uint32_t point = (lead & 0x1F) << 6 | (p[1] & 0x3Fu);
        if (lead >= 0xC2 && lead < 0xE0)
            return (Character){point, 2};
        if (lead >= 0xE0 && left >= 3 && is_continuation(p[2])) {
            point = (point << 6 | (p[2] & 0x3Fu)) & 0xFFFF;
            if (lead < 0xF0 && point >= 0x800 && (point < 0xD800 || point > 0xDFFF))
                return (Character){point, 3};
            if (lead >= 0xF0 && left >= 4 && is_continuation(p[3])) {
                point = point << 6 | (p[3] & 0x3Fu);
                if (point >= 0x10000 && point <= 0x10FFFF)
                    return (Character){point, 4};
            }
        }
    }
    return (Character){0xDC00 + lead, 1};
}

/* Swap the case of as many characters as the style says. */
void swap_case(uint8_t *text, size_t size, Style style);
/* CAPITALS if most of its letters are; else SENTENCE if it starts with one; else SPACED. */
Style style_of(Bytes text);
/* The same for a text that has at most FEW_CAPITALS. */
Style style_of_start(Bytes text);

#endif
