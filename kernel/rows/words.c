/* The digits of a packed word, and their check. codec/packed.py has the rest. */
#include "words.h"

enum {
    DIGIT_BITS = 6,
    DIGIT_VALUES = 1 << DIGIT_BITS,
    /* A prime that fits the check. A wrong digit changes a word's number by d * 64**k, and two swapped neighbours
     * by 63 * d * 64**k, with d below 64. Neither is a multiple of this prime, so both always show. Under the
     * three larger primes that fit, two wrong digits near each other cancel more often. */
    MODULUS = 4073,
    /* Not 0, which would stay 0 when the digit 0 is added at the end. */
    REMAINDER = 1,
    CHECK_BITS = CHECK_DIGITS * DIGIT_BITS,
    /* A remainder and so many more digits fit in 64 bits. */
    UNREDUCED_DIGITS = (64 - CHECK_BITS) / DIGIT_BITS,
};

static const uint8_t DIGITS[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_";

/* How many ones at the message's end `read_digits` can put back. */
static size_t restorable_ones(Bytes message)
{
    const unsigned last = message.size ? message.data[message.size - 1] : 0xFF;
    return last == 0xFF ? 0 : highest_bit(last ^ (last + 1));
}

static unsigned padded_byte(Bytes message, size_t at) { return at < message.size ? message.data[at] : 0xFF; }

size_t write_digits(Bytes message, uint64_t hash, uint8_t *out)
{
    /* Leaving out the message's padding pays for a third of the check. */
    const uint64_t bits = 8 * (uint64_t)message.size - restorable_ones(message);
    /* The table's hash stands before the body, so that a word fails under another table. */
    uint64_t number = hash % MODULUS;
    size_t count = 0;
    for (uint64_t bit = 0; bit < bits; bit += DIGIT_BITS) {
        const size_t at = (size_t)(bit / 8);
        const unsigned pair = padded_byte(message, at) << 8 | padded_byte(message, at + 1);
        const unsigned digit = (pair >> (16 - DIGIT_BITS - bit % 8)) % DIGIT_VALUES;
        out[count++] = DIGITS[digit];
        number = number << DIGIT_BITS | digit;
        if (count % UNREDUCED_DIGITS == 0)
            number %= MODULUS;
    }
    const uint64_t check = (MODULUS + REMAINDER - (number % MODULUS << CHECK_BITS) % MODULUS) % MODULUS;
    out[count] = DIGITS[check / DIGIT_VALUES];
    out[count + 1] = DIGITS[check % DIGIT_VALUES];
    return count + CHECK_DIGITS;
}

void digit_values(uint8_t values[BYTE_VALUES])
{
    memset(values, 0, BYTE_VALUES);
    for (uint8_t value = 0; value < DIGIT_VALUES; value++)
        values[DIGITS[value]] = value;
}

size_t read_digits(Bytes digits, const uint8_t values[BYTE_VALUES], uint8_t *out)
{
    size_t size = 0;
    unsigned bitbuf = 0, held = 0;
    for (size_t at = 0; at + CHECK_DIGITS < digits.size; at++) {
        bitbuf = bitbuf << DIGIT_BITS | values[digits.data[at]];
        held += DIGIT_BITS;
        out[size] = (uint8_t)(bitbuf >> held % 8); /* it stays only if it is whole */
        size += held / 8;
        held %= 8;
    }
    out[size] = (uint8_t)(bitbuf << (8 - held) | 0xFFu >> held);
    return size + (out[size] != 0xFF);
}
