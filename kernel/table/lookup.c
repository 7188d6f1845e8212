/* The look-up structures of one code. Each is built once, and only read afterwards. */
#include "../prefix/parse.h"

EncodeTable *encode_table_new(const Code *code)
{
    EncodeTable *lookup = calloc(1, sizeof(EncodeTable));
    Codeword *codewords = calloc(code->count + 2, sizeof(Codeword));
    Match *matches = calloc(code->count + 1, sizeof(Match));
    Canonical canonical;
    if (lookup && codewords && matches && canonical_build(&canonical, codewords, code->lengths, entry_count(code))) {
        for (size_t length = 2; length <= MAX_CODEWORD_BITS; length++)
            lookup->first[length] = canonical.limit[length - 1] >> (MAX_CODEWORD_BITS - length);
        for (uint32_t i = 0; i < code->count; i++) {
            const unsigned length = code->lengths[i];
            matches[i] =
                make_match(code->symbols[i].size, length, codeword_value(codewords[i]) - lookup->first[length]);
        }
        lookup->escape = codewords[code->count];
        lookup->switch_ = codewords[code->count + 1];
        lookup->trie = trie_new(code->symbols, matches, code->count, &lookup->nodes);
    }
    free(matches);
    free(codewords);
    if (lookup && lookup->trie)
        return lookup;
    free(lookup);
    return NULL;
}

void encode_table_free(EncodeTable *lookup)
{
    if (lookup)
        free(lookup->trie);
    free(lookup);
}

static void set_cell(DecodeTable *lookup, uint32_t cell, unsigned bits, uint32_t offset)
{
    lookup->cell_bits[cell] = (uint8_t)bits;
    lookup->cell_shift[cell] = (uint8_t)(64 - bits);
    lookup->cell_offset[cell] = offset;
}

/* Its rank is no entry's, and has the size 0. */
static void set_stop(DecodeTable *lookup, uint32_t cell)
{
    set_cell(lookup, cell, CELL_BITS, lookup->entry_count - cell);
    lookup->cell_bits[cell] = 0;
}

static uint32_t first_cell(uint32_t bits) { return bits >> (MAX_CODEWORD_BITS - CELL_BITS); }

/* A cell stands for one entry if all its codewords have one length, and are symbols. Any other is a stop.
 * The `others` are the codewords of the escape and the switch. */
static void fill_cells(DecodeTable *lookup, const Codeword *others, size_t other_count)
{
    const Canonical *canonical = &lookup->canonical;
    uint32_t cell = 0;
    for (unsigned length = 1; length <= MAX_CELL_CODEWORD_BITS; length++) {
        for (; cell < first_cell(canonical->limit[length]); cell++)
            set_cell(lookup, cell, length, canonical->offset[length]);
        if (cell << (MAX_CODEWORD_BITS - CELL_BITS) < canonical->limit[length]) /* they end within it */
            set_stop(lookup, cell++);
    }
    for (; cell < CELLS; cell++)
        set_stop(lookup, cell);
    set_stop(lookup, CELLS - 1); /* padding */
    for (size_t i = 0; i < other_count; i++) {
        const unsigned unused = MAX_CODEWORD_BITS - codeword_length(others[i]);
        const uint32_t lowest = codeword_value(others[i]) << unused;
        for (cell = first_cell(lowest); cell <= first_cell(lowest + (1u << unused) - 1); cell++)
            if (codeword_length(others[i]) <= CELL_BITS)
                lookup->cell_bits[cell] = 0; /* it keeps its rank, which has no text either */
            else
                set_stop(lookup, cell);
    }
}

/* Make the cell stand for every whole symbol in its bits, under a new rank. False if there are not two.
 * Ones at the cell's end may be padding, so no symbol of a run has only those. */
static bool fill_with_run(DecodeTable *lookup, const uint8_t *lengths, uint32_t cell, uint32_t rank)
{
    uint8_t text[2 * MAX_SYMBOL_BYTES] = {0};
    unsigned bits = 0, size = 0, symbols = 0;
    for (;; symbols++) {
        const uint32_t rest = ~(~cell << bits) % CELLS;
        const unsigned length = lengths[rest];
        if (!length || bits + length > CELL_BITS)
            break;
        const uint32_t next = (rest >> (CELL_BITS - length)) + lookup->canonical.offset[length];
        if (size + lookup->sizes[next] > MAX_SYMBOL_BYTES)
            break;
        memcpy(text + size, lookup->texts[next], MAX_SYMBOL_BYTES);
        size += lookup->sizes[next];
        bits += length;
    }
    if (symbols < 2)
        return false;
    memcpy(lookup->texts[rank], text, MAX_SYMBOL_BYTES);
    lookup->sizes[rank] = (uint8_t)size;
    set_cell(lookup, cell, bits, rank - (cell >> (CELL_BITS - bits)));
    return true;
}

static void fill_runs(DecodeTable *lookup)
{
    uint8_t lengths[CELLS];
    memcpy(lengths, lookup->cell_bits, CELLS);
    for (uint32_t cell = 0, rank = lookup->entry_count + 1; cell < CELLS; cell++)
        rank += fill_with_run(lookup, lengths, cell, rank);
}

DecodeTable *decode_table_new(const Code *code)
{
    const size_t entries = entry_count(code), ranks = entries + 1 + CELLS; /* the stops have one, and each run */
    DecodeTable *lookup = calloc(1, sizeof(DecodeTable) + ranks * (MAX_SYMBOL_BYTES + 1));
    Codeword *codewords = malloc(entries * sizeof(Codeword));
    if (lookup && codewords && canonical_build(&lookup->canonical, codewords, code->lengths, entries)) {
        lookup->sizes = lookup->texts[ranks];
        for (uint32_t i = 0; i < code->count; i++) {
            const uint32_t rank = codeword_rank(&lookup->canonical, codewords[i]);
            memcpy(lookup->texts[rank], code->symbols[i].data, MAX_SYMBOL_BYTES);
            lookup->sizes[rank] = (uint8_t)code->symbols[i].size;
        }
        lookup->entry_count = (uint32_t)entries;
        lookup->escape_rank = codeword_rank(&lookup->canonical, codewords[code->count]);
        fill_cells(lookup, codewords + code->count, entries - code->count);
        fill_runs(lookup);
    } else {
        free(lookup);
        lookup = NULL;
    }
    free(codewords);
    return lookup;
}
