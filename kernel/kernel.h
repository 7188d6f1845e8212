/* The hot loops of robustcode, in portable C11.
 *
 * docs/format.md defines the terms, and hosts use codec.h. Only the folder python/ knows of Python.
 * Texts and messages are trusted for nothing, and may even change while they are encoded or decoded.
 * No function keeps more than a few kB on the stack, since a thread may have only 32.
 */
#ifndef ROBUSTCODE_KERNEL_H
#define ROBUSTCODE_KERNEL_H

#include <stdlib.h>
#include <string.h>

#include "codec.h"

enum {
    /* The format's limits, as in robustcode/codec/limits.py */
    MAX_SYMBOL_BYTES = 16,
    MAX_CODEWORD_BITS = 24,
    MAX_CODE_SYMBOLS = 1 << 18,
    MAX_CODES = 255,
    MAX_OPENINGS = 4096,
    MAX_ENDING_BYTES = 4,
    MAX_ROUTER_ROWS = 1 << 19,
    MAX_BLOCK_BYTES = 1 << 20,
    /* The fields of a message */
    STORED = 0xFF,
    BASE = 0,
    LITERAL_SIZE_BITS = 2,
    GAP_BITS = 2,
    /* The planner tries codes on a short text, and routes a longer one chunk by chunk. */
    SHORT_BYTES = 1024,
    CHUNK_BYTES = 4096,
};

enum { BYTE_VALUES = 256 };

/* Return from the caller unless the call gives OK. */
#define TRY(call) do { const Status tried = (call); if (tried) return tried; } while (0)

static inline Bytes slice(Bytes text, size_t start, size_t end) { return (Bytes){text.data + start, end - start}; }

/* table/canonical.c */

/* A codeword's bits, shifted up past five bits that hold its length. 0 stands for no codeword. */
typedef uint32_t Codeword;

/* A rank counts the entries of a code in the order of their codewords. */
typedef struct {
    uint32_t limit[MAX_CODEWORD_BITS + 1];  /* left-aligned bits below this start a codeword no longer */
    uint32_t offset[MAX_CODEWORD_BITS + 1]; /* a codeword of this length, plus this, is its rank */
} Canonical;

/* False unless a prefix code has these lengths. `codewords` has room for `count`. */
bool canonical_build(Canonical *canonical, Codeword *codewords, const uint8_t *lengths, size_t count);

/* table/code.c */

typedef struct {
    uint32_t count;
    bool has_switch;
    const uint8_t *lengths; /* the symbols', then the escape's and the switch's */
    Bytes symbols[]; /* each has a slot of MAX_SYMBOL_BYTES */
} Code;

static inline size_t entry_count(const Code *code) { return code->count + 1 + code->has_switch; }

/* One allocation. DAMAGED for exactly the contents that read_code refuses. */
Status code_read(Bytes content, Code **code);
/* Write the symbols' shapes, and then their suffixes. Returns the end, or NULL if a symbol has no shape. */
uint8_t *front_code(const Bytes *symbols, size_t count, uint8_t *shapes);
/* The section of a code with no switch; the escape's length follows the symbols'. The caller frees its data. */
Status code_write(const Bytes *symbols, const uint8_t *lengths, uint32_t count, Bytes *content);

/* learn/fingerprints.c */

/* The hashes of about one in 2,048 of the text's stretches of 48 bytes. Returns how many it wrote. */
size_t fingerprints(Bytes text, uint32_t *found, size_t room);

/* learn/huffman.c */

/* For at least one entry. Rare entries count as less rare, until no length is over MAX_CODEWORD_BITS. */
Status huffman_lengths(const uint32_t *counts, uint32_t count, uint8_t *lengths);

/* learn/learner.c */

enum { MAX_LEARNED_BYTES = 1 << 26 };

/* `Round` in compression/learner.py. Prices are in bits, and the step is at least 1. */
typedef struct {
    uint32_t step, word_price, phrase_price;
    uint16_t theft_price;
    uint32_t token_price, byte_price;
} Round;

/* The section of a code for this text, which must not change meanwhile. The caller frees its data.
 * It takes one round or more. `separator` is a byte that no token may hold, and that is not in UTF-8; or -1. */
Status learn_code(Bytes text, const Round *rounds, size_t count, int separator, Bytes *content);

/* table/lookup.c: a code as the encoder and as the decoder need it */

typedef uint64_t Node; /* prefix/parse.h */

typedef struct {
    Node *trie;
    size_t nodes;
    uint32_t first[MAX_CODEWORD_BITS + 1]; /* the first codeword of each length */
    Codeword escape, switch_;
} EncodeTable;

enum { CELL_BITS = 11, CELLS = 1 << CELL_BITS, MAX_CELL_CODEWORD_BITS = 19 };

/* The next CELL_BITS bits nearly always tell a codeword's length, however long it is, and the length
 * gives its rank. Where they hold several codewords, the cell stands for them all, under a rank of its own.
 * A cell is a stop, with no bits and no text, where they may be anything but symbols of one length. */
typedef struct {
    uint8_t cell_bits[CELLS], cell_shift[CELLS]; /* they add up to 64, except in a stop */
    uint32_t cell_offset[CELLS];
    Canonical canonical;
    uint32_t entry_count, escape_rank;
    uint8_t *sizes; /* by rank: 0 for the escape, the switch and the stops */
    /* As aligned as malloc's result, so that no text straddles two lines of the cache. */
    _Alignas(2 * sizeof(void *)) uint8_t texts[][MAX_SYMBOL_BYTES];
} DecodeTable;

EncodeTable *encode_table_new(const Code *code);
void encode_table_free(EncodeTable *lookup);
DecodeTable *decode_table_new(const Code *code); /* one allocation */

/* table/router.c */

typedef struct Router Router;

enum { CANDIDATES = 3, NO_CODE = -1 };

/* Where the route enters a code. */
typedef struct {
    uint16_t start, code;
} Segment;

typedef struct {
    size_t count;
    Segment segments[CHUNK_BYTES + 1];
} Route;

typedef struct {
    size_t count;
    unsigned codes[CANDIDATES];
} Candidates;

/* Enough for nearly any short text. A longer trellis is allocated. */
enum { TRELLIS_BYTES = 16 * SHORT_BYTES };

/* What the router notes about a text. */
typedef struct {
    size_t count, capitals;
    uint16_t starts[CHUNK_BYTES];         /* of each word, in bytes */
    uint16_t first_rows[CHUNK_BYTES + 1]; /* and in `rows` */
    uint32_t rows[CHUNK_BYTES];           /* of each character, in bytes from the first row */
    uint8_t trellis[TRELLIS_BYTES];
} Words;

/* One allocation. BAD_TABLE for exactly the contents that read_router refuses. */
Status router_read(Bytes content, unsigned codes, Router **router);
/* Either result may be NULL. A text has at most SHORT_BYTES for the first and CHUNK_BYTES for the second. */
Status route_short(const Router *router, Words *words, Bytes text, Candidates *candidates, Route *route);
Status route_long(const Router *router, Words *words, Bytes text, int current, Route *route);

/* table/openings.c */

typedef enum { PLAIN, SPACED, SENTENCE, CAPITALS } Style;

typedef struct {
    uint8_t code, style, ending_size, ending[MAX_ENDING_BYTES];
    Codeword codeword;
    uint64_t key; /* `opening_key` */
} Opening;

/* An opening's shape is STYLE_SHAPES * its style + the size of its ending. */
enum { OPENING_CELL_BITS = 12, OPENING_SLOT_BITS = 13, STYLE_SHAPES = 8 };

_Static_assert(MAX_OPENINGS < 1 << OPENING_SLOT_BITS, "a search ends at an empty slot");

typedef struct {
    unsigned code_count;
    uint16_t first[MAX_CODES + 1]; /* each code's first opening, which is its plain one */
    uint16_t by_rank[MAX_OPENINGS];
    uint16_t cells[1 << OPENING_CELL_BITS]; /* 1 + the opening whose whole codeword these bits start with, or 0 */
    uint32_t shapes[MAX_CODES];             /* a bit for each that the code has */
    uint16_t slots[1 << OPENING_SLOT_BITS]; /* a hash table: 1 + an opening, or 0 */
    Canonical canonical;
    Opening openings[];
} Openings;

/* One allocation. BAD_TABLE for exactly the contents that read_openings refuses. */
Status openings_read(Bytes content, unsigned code_count, Openings **all);

static inline const Opening *plain_opening(const Openings *all, unsigned code)
{
    return &all->openings[all->first[code]];
}

static inline uint32_t shapes_of(Style style) { return ((1u << STYLE_SHAPES) - 1) << STYLE_SHAPES * style; }

static inline uint64_t opening_key(unsigned code, unsigned shape, Bytes ending)
{
    uint32_t bytes = 0;
    for (size_t i = 0; i < ending.size; i++)
        bytes = bytes << 8 | ending.data[i];
    return (uint64_t)(code << 8 | shape) << 32 | bytes;
}

/* The slot that has this key, or else the empty one where it belongs. */
static inline size_t opening_slot(const Openings *all, uint64_t key)
{
    size_t slot = (size_t)(key * 0x9E3779B97F4A7C15u >> (64 - OPENING_SLOT_BITS));
    while (all->slots[slot] && all->openings[all->slots[slot] - 1].key != key)
        slot = (slot + 1) % (1 << OPENING_SLOT_BITS);
    return slot;
}

extern const Bytes GAPS[1 << GAP_BITS];

/* codec.c */

typedef struct Tree Tree; /* adaptive/adaptive.h */
typedef struct Primer Primer;

/* Its tree has the 256 bytes, and needs no section. If a table has a code of this number, a model never uses it. */
enum { BYTE_CODE = MAX_CODES - 1 };

/* What has been built so far. An entry is set once, and then stays until `codec_forget`. */
typedef struct {
    EncodeTable *encode_tables[MAX_CODES];
    DecodeTable *decode_tables[MAX_CODES];
    Tree *trees[MAX_CODES];
    Router *router;
    Primer *primer;
    bool router_known, primer_known; /* a table may have none */
} Cache;

typedef enum { ENCODE_TABLE, DECODE_TABLE, TREE, ROUTER, PRIMER } CacheItem;

/* Fetch a section, and build the item from it, unless another thread has done so meanwhile. */
Status codec_load(Codec *codec, CacheItem item, unsigned number);
/* For a host whose other threads may go on meanwhile, as during a Fetch. It must call `encode_table_new`. */
typedef EncodeTable *BuildEncodeTable(const Code *code);
void codec_build_with(Codec *codec, BuildEncodeTable *build);

typedef struct Workspace Workspace; /* prefix/symbols.h */
typedef struct Overlay Overlay;     /* adaptive/recall.h */

typedef struct Table {
    Workspace *workspace; /* for this thread alone; the planner allocates it if it is NULL, and the caller frees it */
    Overlay *overlay;     /* the same, for primed messages */
    int id;               /* or NO_ID */
    const Openings *openings;
    Cache *cache;
    Status (*load)(struct Table *table, CacheItem item, unsigned code); /* puts the item in the cache */
} Table;

/* For the functions below, which serve frames and threads. Another thread needs a copy with its own workspace. */
Table *codec_table(Codec *codec);

static inline Status get_encode_table(Table *table, unsigned code, const EncodeTable **lookup)
{
    if (!table->cache->encode_tables[code])
        TRY(table->load(table, ENCODE_TABLE, code));
    *lookup = table->cache->encode_tables[code];
    return OK;
}

static inline Status get_decode_table(Table *table, unsigned code, const DecodeTable **lookup)
{
    if (!table->cache->decode_tables[code])
        TRY(table->load(table, DECODE_TABLE, code));
    *lookup = table->cache->decode_tables[code];
    return OK;
}

/* prefix/planner.c */

typedef struct {
    size_t start, end;
    const Opening *opening; /* NULL to go on with the part before */
    unsigned code, gap;
} Span;

typedef struct {
    Span *spans;
    size_t count, capacity;
    Span few[4]; /* so that a short message allocates nothing */
} Plan;

static inline Span last_span(const Plan *plan) { return plan->spans[plan->count - 1]; }

/* Call plan_free whatever one of these three returns. The first leaves the plan empty, for the steps below. */
Status plan_begin(Table *table, Plan *plan);
Status plan_text(Table *table, Bytes text, Plan *plan);
Status plan_line(Table *table, Bytes text, Plan *plan); /* of 1 to SHORT_BYTES bytes */
/* How a part with this text opens, in this code. */
const Opening *opening_for(const Openings *all, unsigned code, Bytes text);
/* The code that a text will probably get, judged by a few of its bytes. */
Status guess_code(Table *table, Bytes text, unsigned *code);
size_t chunk_end(Bytes text, size_t start, size_t most);
/* Whether the router, on a sample of the chunk, would leave it in this code. */
Status keeps_code(Table *table, Bytes chunk, unsigned code, bool *keeps);
/* Route all of a chunk, and add a span for each segment. */
Status plan_chunk(Table *table, Bytes text, size_t start, size_t end, int current, Plan *plan);
Status plan_add(Plan *plan, Span span);
void plan_free(Plan *plan);

/* prefix/encode.c */

enum {
    /* The worst case: the escapes of a group code and of the base code, then a literal. */
    MAX_BITS_PER_BYTE = 2 * MAX_CODEWORD_BITS + LITERAL_SIZE_BITS + 8,
    /* A switch, a gap, an opening, the space of a style, bits left over from before, and the writer's last store. */
    SPAN_SLACK_BYTES = (2 * MAX_CODEWORD_BITS + GAP_BITS + MAX_BITS_PER_BYTE + 7) / 8 + 1 + 8,
};

/* The encoder looks at the size of its output only between spans, so it needs room for one more than the text. */
static inline size_t encode_room(size_t size)
{
    return size + (size < CHUNK_BYTES ? size : CHUNK_BYTES) * MAX_BITS_PER_BYTE / 8 + 1 + SPAN_SLACK_BYTES;
}

/* `out` has room for `encode_room(text.size)` bytes. */
Status encode_message(Table *table, Bytes text, uint8_t *out, size_t *size);
/* The same for a block of a frame, whose bytes may change from release to release. */
Status encode_block(Table *table, Bytes text, uint8_t *out, size_t *size);
Status encode_line(Table *table, Bytes text, uint8_t *out, size_t *size);
/* The messages of as many short rows as one parse holds, each after the id unless that is NO_ID. The table has no
 * router. Each of the `done` rows gets the size of its result. `out` has room for `encode_room(CHUNK_BYTES)` bytes. */
Status encode_together(Table *table, int id, Bytes *rows, size_t count, uint8_t *out, size_t *done);
/* The plan that `encode_block` follows. It stops where the message passes the text's size. Call plan_free. */
Status plan_block(Table *table, Bytes text, Plan *plan);

/* prefix/decode.c */

/* The code of the first part; BASE if the message has none. */
Status first_code(Table *table, Bytes message, unsigned *code);
/* OUTPUT_FULL means that the text is longer than `capacity`. */
Status decode_message(Table *table, Bytes message, uint8_t *out, size_t capacity, size_t *size);
Status trace_message(Table *table, Bytes message, Visit *visit, void *host);
/* The texts go to `out` one after another, and each must have exactly its given size, or else is
 * DAMAGED or OUTPUT_FULL. */
Status decode_blocks(Table *table, const Bytes *messages, const size_t *sizes, size_t count, uint8_t *out);

#endif
