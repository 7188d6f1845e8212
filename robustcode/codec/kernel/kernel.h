/* The hot loops of robustcode, in portable C11.
 *
 * The Python modules beside this folder define what each loop must do, and each file here names its own.
 * Python has checked a table before the kernel sees it. Texts and messages are trusted for nothing, and
 * may even change while they are read. Only the files that include arguments.h know of Python.
 */
#ifndef ROBUSTCODE_KERNEL_H
#define ROBUSTCODE_KERNEL_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    /* limits.py */
    MAX_SYMBOL_BYTES = 16,
    MAX_CODEWORD_BITS = 24,
    MAX_CODE_SYMBOLS = 1 << 18,
    MAX_CODES = 255,
    MAX_OPENINGS = 4096,
    MAX_ENDING_BYTES = 4,
    /* opening.py and reference.py */
    STORED = 0xFF,
    BASE = 0,
    LITERAL_SIZE_BITS = 2,
    /* planner.py */
    GAP_BITS = 2,
    SHORT_BYTES = 1024,
    STRETCH_BYTES = 4096,
    /* Texts that the parser works on in turn, so that each waits for memory while the others run. */
    LANES = 4,
};

typedef enum { OK, DAMAGED, OUTPUT_FULL, NO_MEMORY, LOAD_FAILED } Status;

typedef struct {
    const uint8_t *data;
    size_t size;
} Bytes;

/* canonical.c */

/* A codeword's bits, shifted up past five bits that hold its length. 0 stands for no codeword. */
typedef uint32_t Codeword;

/* A rank counts the entries of a code in the order of their codewords. */
typedef struct {
    uint32_t limit[MAX_CODEWORD_BITS + 1];  /* left-aligned bits below this start a codeword no longer */
    uint32_t offset[MAX_CODEWORD_BITS + 1]; /* a codeword of this length, plus this, is its rank */
} Canonical;

/* False unless a prefix code has these lengths. `codewords` has room for `count`. */
bool canonical_build(Canonical *canonical, Codeword *codewords, const uint8_t *lengths, size_t count);

/* code.c */

typedef struct {
    uint32_t count;
    bool has_switch;
    const uint8_t *lengths; /* the symbols', then the escape's and the switch's */
    Bytes symbols[];
} Code;

/* One allocation. NULL if memory runs out, or if `content` is not what write_code gives. */
Code *code_new(Bytes content);

/* trie.c */

typedef struct Trie Trie;

Trie *trie_new(const Bytes *symbols, uint32_t count);
/* Write the number of each longest match, or `count + byte` where there is none. Returns how many. */
size_t trie_parse(const Trie *trie, Bytes text, uint32_t *numbers);
/* The same for several texts. Each array of numbers has room for one more than its text has bytes. */
void trie_parse_lanes(const Trie *trie, const Bytes texts[LANES], uint32_t *const numbers[LANES],
                      size_t counts[LANES]);

/* codebook.c: a code as the encoder and as the decoder need it */

typedef struct {
    Trie *trie;
    uint32_t count;
    bool shallow; /* nearly every symbol is one character, so the parser's branches are predictable */
    Codeword escape, switch_;
    Codeword codewords[]; /* by the trie's numbers */
} Speller;

enum { CELL_BITS = 11, MAX_CELL_CODEWORD_BITS = 19 };

/* The next CELL_BITS bits nearly always tell a codeword's length, however long it is, and the length
 * gives its rank. Where they hold several codewords, the cell stands for them all, under a rank of its own. */
typedef struct {
    uint8_t cell_bits[1 << CELL_BITS], cell_shift[1 << CELL_BITS]; /* they add up to 64 */
    uint32_t cell_offset[1 << CELL_BITS];
    Canonical canonical;
    uint32_t escape_rank;
    uint8_t *sizes; /* by rank: 0 for the escape, the switch, and cells that cannot tell */
    /* As aligned as malloc's result, so that no text straddles two lines of the cache. */
    _Alignas(2 * sizeof(void *)) uint8_t texts[][MAX_SYMBOL_BYTES];
} Codebook;

Speller *speller_new(const Code *code);
void speller_free(Speller *speller);
Codebook *codebook_new(const Code *code); /* one allocation */

/* router.c */

typedef struct Router Router;

enum { CANDIDATES = 3, NO_CODE = -1 };

typedef struct {
    size_t stay_count;
    struct {
        uint16_t start, code;
    } stays[STRETCH_BYTES + 1];
} Route;

typedef struct {
    size_t count;
    unsigned codes[CANDIDATES];
} Candidates;

/* NULL if memory runs out, or if `content` is not what write_router gives. */
Router *router_new(Bytes content, unsigned codes);
/* Either result may be NULL. A text has at most SHORT_BYTES for the first and STRETCH_BYTES for the second. */
Status route_short(const Router *router, Bytes text, Candidates *candidates, Route *route);
Status route_long(const Router *router, Bytes text, int current, Route *route);

/* table.c */

typedef enum { PLAIN, SPACED, SENTENCE, CAPITALS } Style;

typedef struct {
    uint8_t code, style, ending_size, ending[MAX_ENDING_BYTES];
    Codeword codeword;
} Opening;

typedef struct {
    unsigned code_count;
    uint16_t first[MAX_CODES + 1]; /* each code's first opening, which is its plain one */
    uint16_t by_rank[MAX_OPENINGS];
    Canonical canonical;
    Opening openings[];
} Openings;

Openings *openings_new(Bytes content, unsigned code_count);

/* What has been built so far. An entry is set once, and then lives as long as the table. */
typedef struct {
    Speller *spellers[MAX_CODES];
    Codebook *books[MAX_CODES];
    Router *router;
    bool router_known; /* a table may have none */
} Shelf;

typedef enum { SPELLER, CODEBOOK, ROUTER } Item;

typedef struct Table {
    const Openings *openings;
    Shelf *shelf;
    bool (*load)(struct Table *table, Item item, unsigned code); /* puts the item on the shelf */
} Table;

static inline const Speller *table_speller(Table *table, unsigned code)
{
    return table->shelf->spellers[code] || table->load(table, SPELLER, code) ? table->shelf->spellers[code] : NULL;
}

static inline const Codebook *table_codebook(Table *table, unsigned code)
{
    return table->shelf->books[code] || table->load(table, CODEBOOK, code) ? table->shelf->books[code] : NULL;
}

extern const Bytes GAPS[1 << GAP_BITS];

/* planner.c */

typedef struct {
    size_t start, end;
    const Opening *opening; /* NULL to go on with the part before */
    unsigned code, gap;
} Span;

typedef struct {
    Span *spans;
    size_t count, capacity;
    Span few[8]; /* so that a short message allocates nothing */
} Plan;

/* Call plan_free whatever this returns. */
Status plan_text(Table *table, Bytes text, Plan *plan);
void plan_free(Plan *plan);

/* encode.c */

/* Beyond the text's size: the byte that marks a stored message, and one whole word for the bit writer. */
enum { ENCODE_SLACK = 1 + 8 };

/* The bits of a part with this opening, for a text of at most SHORT_BYTES. */
Status price_part(Table *table, const Opening *opening, Bytes text, size_t *bits);
/* `out` has room for `text.size + ENCODE_SLACK` bytes. */
Status encode_message(Table *table, Bytes text, uint8_t *out, size_t *size);

/* decode.c */

/* OUTPUT_FULL means that the text is longer than `capacity`. */
Status decode_message(Table *table, Bytes message, uint8_t *out, size_t capacity, size_t *size);
/* The texts go to `out` one after another, and each must have exactly its given size. */
Status decode_blocks(Table *table, const Bytes *messages, const size_t *sizes, size_t count, uint8_t *out);

#endif
