/* Writing bits, and the symbols of one part. The planner uses this to count, and the encoder to write. */
#ifndef ROBUSTCODE_SYMBOLS_H
#define ROBUSTCODE_SYMBOLS_H

#include "../text.h"
#include "parse.h"

/* One of several rows that share a parse, and where its coded text ends. */
typedef struct {
    const Opening *opening;
    size_t end;
} ParsedRow;

enum { MAX_PARSED_ROWS = 256 };

/* Too large for the stack of a small thread. */
struct Workspace {
    Parse parse;
    const Opening *parsed_opening; /* with `parsed_text`, the part that `parse` holds; or NULL */
    Bytes parsed_text;
    ParsedRow rows[MAX_PARSED_ROWS];
    Words words;
    Route route;
    uint8_t trial[SHORT_BYTES * MAX_BITS_PER_BYTE / 8 + SPAN_SLACK_BYTES];
};

/* It stores all of `bitbuf` at `at`, and trusts that there is room. */
typedef struct {
    uint8_t *at;
    uint64_t bitbuf;
    unsigned held; /* low bits of `bitbuf` that are not yet a whole byte */
} BitWriter;

static ALWAYS_INLINE void put_bits(BitWriter *writer, uint64_t value, unsigned length)
{
    writer->bitbuf = writer->bitbuf << length | value;
    writer->held += length;
    store_big_endian(writer->at, writer->bitbuf << (-writer->held & 63));
    writer->at += writer->held >> 3;
    writer->held &= 7;
}

static inline size_t bits_since(const BitWriter *before, const BitWriter *writer)
{
    return 8 * (size_t)(writer->at - before->at) + writer->held - before->held;
}

static ALWAYS_INLINE void put_codeword(BitWriter *writer, Codeword codeword)
{
    put_bits(writer, codeword_value(codeword), codeword_length(codeword));
}

/* What the symbols of a part spell: its text in the opening's style, without the ending. Returns its size. */
static inline size_t copy_coded_text(uint8_t *out, const Opening *opening, Bytes text)
{
    const size_t spaces = opening->style != PLAIN, size = text.size - opening->ending_size;
    out[0] = ' ';
    memmove(out + spaces, text.data, size); /* GCC would make a slow string instruction of memcpy */
    if (opening->style > SPACED)
        swap_case(out + spaces, size, (Style)opening->style);
    return spaces + size;
}

/* The coded text of a part and its matches, in the workspace. The text is no longer than `put_part` allows. */
const Parse *parse_part(Workspace *workspace, const EncodeTable *lookup, const Opening *opening, Bytes text);
/* The first character in the run of bytes from `at` on that start no symbol. */
Bytes escaped_character(const Parse *parse, size_t at);
/* The symbol that is all of this text. Otherwise a match that is no symbol. */
Match whole_match(const EncodeTable *lookup, Bytes text);

/* The symbols of a parse, from `at` to its end. */
Status put_symbols(Table *table, const EncodeTable *lookup, const Parse *parse, size_t at, BitWriter *writer);
/* The symbols of a text of at most CHUNK_BYTES if the opening is plain, and otherwise of at most SHORT_BYTES. */
Status put_part(Table *table, const Opening *opening, Bytes text, BitWriter *writer);
/* The bits of a short part, with its opening. */
Status part_bits(Table *table, const Opening *opening, Bytes text, size_t *bits);

#endif
