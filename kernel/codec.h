/* The kernel as a library: the messages of one table. A host needs no other header.
 *
 * The host reads the table's container, and hands over each section when the kernel asks for it. The kernel checks
 * every section, text and message. One thread at a time may use a codec. docs/format.md defines the terms.
 */
#ifndef ROBUSTCODE_CODEC_H
#define ROBUSTCODE_CODEC_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef enum {
    OK,
    DAMAGED,     /* the message */
    OUTPUT_FULL, /* its text is longer than the caller allows */
    NO_MEMORY,
    LOAD_FAILED, /* for a host's Fetch to return */
    BAD_TABLE,
    WRONG_ID, /* the message's first byte is not the table's id */
} Status;

typedef struct {
    const uint8_t *data; /* never NULL */
    size_t size;
} Bytes;

typedef struct Codec Codec;

/* A section is the number of a code, or one of these. */
enum { ROUTER_SECTION = -1, PRIMER_SECTION = -2 };

/* In place of an id, for a table whose messages are bare. */
enum { NO_ID = -1 };

/* Give a section's content, which must last until the next Fetch, or until the codec's function returns.
 * It is empty for a router or a primer that the table lacks. Any status but OK is passed on, and may be tried again. */
typedef Status Fetch(void *host, int section, Bytes *content);

/* Call this before all else, and not from two threads at once. */
void codec_init(void);

/* `openings` is the content of that section. It is copied. */
Status codec_open(Codec **codec, unsigned code_count, int id, Bytes openings, Fetch *fetch, void *host);
void codec_close(Codec *codec); /* which may be NULL */

/* Fetch and check a section now. Otherwise that happens when a message first needs it. */
Status codec_check(Codec *codec, int section);
/* Drop what was built from a code, so that it is fetched again. */
void codec_forget(Codec *codec, unsigned code);

/* A result belongs to the codec, and lasts until the next of these calls returns. A zero byte follows it. */
Status codec_encode(Codec *codec, Bytes text, Bytes *message);
Status codec_decode(Codec *codec, Bytes message, size_t most, Bytes *text);

/* A part is an opening, symbols, and a closing: its ending, with the switch and the gap or with the padding. */
typedef enum { OPENING, SYMBOL, CLOSING } Step;

/* After this step, `bits` of the message have given `size` bytes of text. An escaped symbol has the code 0. */
typedef void Visit(void *host, Step step, unsigned code, size_t bits, size_t size);

/* The steps of a message that `codec_decode` accepts. A stored or primed one has none.
 * The id's bits are not counted. */
Status codec_trace(Codec *codec, Bytes message, Visit *visit);

/* For hosts whose strings must be well-formed. */
bool is_utf8(Bytes text);

#endif
