/* Between a message and the digits that follow the mark of its word. docs/format.md specifies them. */
#ifndef ROBUSTCODE_WORDS_H
#define ROBUSTCODE_WORDS_H

#include "../bits.h"

enum { CHECK_DIGITS = 2 };

/* Room for what either function makes of so many bytes. */
static inline size_t digits_room(size_t size) { return size + size / 3 + 1 + CHECK_DIGITS; }

/* The fewest digits that are read as this message, and their check. Returns how many there are. */
size_t write_digits(Bytes message, uint64_t hash, uint8_t *out);

/* What each character stands for. One that is no digit stands for 0. */
void digit_values(uint8_t values[BYTE_VALUES]);
/* The message, whose size it returns. A last, partial byte is filled with ones, or dropped if it has only ones.
 * It checks nothing: digits are right if `write_digits` gives them again. */
size_t read_digits(Bytes digits, const uint8_t values[BYTE_VALUES], uint8_t *out);

#endif
