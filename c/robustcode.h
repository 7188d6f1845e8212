/* robustcode: compression for short messages in any language. MIT licence.
 *
 * Copy this file and robustcode.c into your project, and make an image with `robustcode export`.
 * docs/firmware.md has an example. The library uses no heap and keeps no state, so any number of threads
 * may share a table. A pointer may be NULL if its size is 0. Input and output must not overlap.
 */
#ifndef ROBUSTCODE_H
#define ROBUSTCODE_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

/* After an error, the bytes in `out` mean nothing. */
enum {
    ROBUSTCODE_ERROR_IMAGE = -1,        /* the image is damaged, or the table is not open */
    ROBUSTCODE_ERROR_VERSION = -2,      /* the image needs a newer robustcode.c */
    ROBUSTCODE_ERROR_MESSAGE = -3,      /* the message is damaged, or belongs to another table */
    ROBUSTCODE_ERROR_MISSING_CODE = -4, /* the message needs a code that `--languages` left out */
    ROBUSTCODE_ERROR_CAPACITY = -5,     /* the result does not fit in `out` */
    ROBUSTCODE_ERROR_ID = -6            /* the message's first byte is not the table's id */
};

typedef struct robustcode_table {
    const unsigned char *image;
    const unsigned char *hash; /* the table's hash: 8 bytes, in the order that robustcode prints them */
    int id;                    /* the first byte of each of its messages, or -1 if they are bare */
} robustcode_table;

/* Checks the whole image. Returns 0, or an error. The image is not copied: it must stay where it is, and
 * must not change, while the table is in use. It may have any alignment. */
int robustcode_open(robustcode_table *table, const void *image, size_t image_size);

/* Writes the message of a text, which may be any bytes. Returns its size, or an error.
 * A capacity of size + 2 is always enough, and size + 1 if the table has no id. */
ptrdiff_t robustcode_encode(const robustcode_table *table, const void *text, size_t size, void *out,
                            size_t capacity);

/* Writes the text of a message, and adds no terminating zero. Returns its size, or an error.
 * A message has no checksum, so a damaged one may also decode to another text. */
ptrdiff_t robustcode_decode(const robustcode_table *table, const void *message, size_t size, void *out,
                            size_t capacity);

/* An error as a few words of English. */
const char *robustcode_error(ptrdiff_t error);

typedef enum robustcode_step {
    ROBUSTCODE_OPENING, /* a part starts; also reported if its code is missing, just before that error */
    ROBUSTCODE_SYMBOL,  /* a symbol or a literal; after an escape, its code is 0 */
    ROBUSTCODE_CLOSING  /* a part's ending, with the switch and the gap or with the padding */
} robustcode_step;

/* A step took `bits` of the message under the code with the number `code`. The text now has `end` bytes.
 * Their case is final only when the part has closed. */
typedef void robustcode_visitor(void *context, robustcode_step step, unsigned code, unsigned bits,
                                size_t end);

/* robustcode_decode, which also calls `visit` after each step. The id and a stored text are no steps. */
ptrdiff_t robustcode_trace(const robustcode_table *table, const void *message, size_t size, void *out,
                           size_t capacity, robustcode_visitor *visit, void *context);

#ifdef __cplusplus
}
#endif

#endif
