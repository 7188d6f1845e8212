/* An item as decisions of the arithmetic coder. Each routine writes what it is given, or if `decoding` reads it. */
#ifndef ROBUSTCODE_LZ_ITEMS_H
#define ROBUSTCODE_LZ_ITEMS_H

#include "guesses.h"
#include "lz.h"

enum {
    MAGNITUDE_BITS = 5,
    LEARNED_DIGITS = 5, /* of a number, after its leading 1. Any others are as likely 0 as 1. */
};

typedef enum { AT_START, AFTER_LITERAL, AFTER_COPY, PLACES } Place;
typedef enum { OTHER, DIGIT, LETTER, CLASSES } Class;

typedef struct {
    Guess magnitude[1 << MAGNITUDE_BITS];
    Guess digits[LZ_RUN_BITS + 1][1 << LEARNED_DIGITS];
} NumberGuesses;

typedef struct {
    Guess is_copy[PLACES][CLASSES];
    Guess is_repeat[PLACES];
    Guess reaches_end[2];
    Guess literal[CLASSES][BYTE_VALUES];
    NumberGuesses distance;
    NumberGuesses length[2];
} Guesses;

static ALWAYS_INLINE Class class_before(const uint8_t *text, uint32_t position)
{
    const uint8_t byte = position ? text[position - 1] : 0;
    if (byte >= '0' && byte <= '9')
        return DIGIT;
    return (byte | 0x20) >= 'a' && (byte | 0x20) <= 'z' ? LETTER : OTHER;
}

/* A number from 1 on. A damaged one comes back as too large for any run. */
static ALWAYS_INLINE uint32_t code_number(Interval *interval, NumberGuesses *guesses, uint32_t value, bool decoding)
{
    const unsigned magnitude =
        code_tree(interval, guesses->magnitude, MAGNITUDE_BITS, decoding ? 0 : highest_bit(value), decoding);
    if (magnitude > LZ_RUN_BITS)
        return UINT32_MAX;
    const unsigned learned = magnitude < LEARNED_DIGITS ? magnitude : LEARNED_DIGITS;
    unsigned left = magnitude - learned;
    uint32_t number = 1u << learned | code_tree(interval, guesses->digits[magnitude], learned, value >> left, decoding);
    while (left--)
        number = 2 * number + code_bit(interval, CERTAIN / 2, value >> left & 1, decoding);
    return number;
}

/* `repeat` is the distance of the last copy, and `rest` the bytes that the block still lacks. */
static ALWAYS_INLINE Item code_copy(Interval *interval, Guesses *guesses, Place place, uint32_t repeat, uint32_t rest,
                                    Item copy, bool decoding)
{
    const unsigned is_repeat = decide(interval, &guesses->is_repeat[place], copy.distance == repeat, decoding);
    copy.distance = is_repeat ? repeat : code_number(interval, &guesses->distance, copy.distance, decoding);
    const unsigned reaches_end = decide(interval, &guesses->reaches_end[is_repeat], copy.length == rest, decoding);
    copy.length = reaches_end ? rest : code_number(interval, &guesses->length[is_repeat], copy.length, decoding);
    return copy;
}

#endif
