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

/* Make the cell stand for every whole symbol in its bits, under a new rank. False if there are not two. */
static bool fill_with_run(DecodeTable *lookup, uint32_t cell, uint32_t rank)
{
    uint64_t bitbuf = (uint64_t)cell << (64 - CELL_BITS);
    unsigned bits = 0, size = 0, symbols = 0;
    for (;; symbols++) {
        const Codeword codeword = leading_codeword(&lookup->canonical, bitbuf);
        if (!codeword)
            break;
        const uint32_t next = codeword_rank(&lookup->canonical, codeword);
        const unsigned length = codeword_length(codeword), added = lookup->sizes[next];
        if (bits + length > CELL_BITS || !added || size + added > MAX_SYMBOL_BYTES)
            break;
        memcpy(lookup->texts[rank] + size, lookup->texts[next], added);
        size += added;
        bits += length;
        bitbuf <<= length;
    }
    if (symbols < 2)
        return false;
    lookup->sizes[rank] = (uint8_t)size;
    lookup->cell_bits[cell] = (uint8_t)bits;
    lookup->cell_offset[cell] = rank - (cell >> (CELL_BITS - bits));
    return true;
}

static void fill_cells(DecodeTable *lookup, uint32_t first_free_rank)
{
    for (uint32_t cell = 0; cell < 1 << CELL_BITS; cell++) {
        const uint64_t lowest = (uint64_t)cell << (64 - CELL_BITS), highest = lowest | UINT64_MAX >> CELL_BITS;
        const unsigned length = codeword_length(leading_codeword(&lookup->canonical, lowest));
        /* The codewords of this length end within the cell, and longer ones follow. */
        const uint32_t limit = length ? lookup->canonical.limit[length] : 0;
        const bool shares =
            limit <= highest >> (64 - MAX_CODEWORD_BITS) && limit < lookup->canonical.limit[MAX_CODEWORD_BITS];
        if (!length || length > MAX_CELL_CODEWORD_BITS || shares) {
            /* This rank is no entry's, and its size of 0 sends the decoder to its checked path. */
            lookup->cell_bits[cell] = CELL_BITS;
            lookup->cell_offset[cell] = lookup->entry_count - cell;
        } else if (fill_with_run(lookup, cell, first_free_rank)) {
            first_free_rank++;
        } else {
            lookup->cell_bits[cell] = (uint8_t)length;
            lookup->cell_offset[cell] = lookup->canonical.offset[length];
        }
        lookup->cell_shift[cell] = (uint8_t)(64 - lookup->cell_bits[cell]);
    }
}

DecodeTable *decode_table_new(const Code *code)
{
    /* The last cell may hold bits that start no codeword. They give ranks past the entries, whose size is 0. */
    const size_t entries = entry_count(code), first_run = entries + (1 << (MAX_CELL_CODEWORD_BITS - CELL_BITS));
    const size_t ranks = first_run + (1 << CELL_BITS);
    DecodeTable *lookup = calloc(1, sizeof(DecodeTable) + ranks * (MAX_SYMBOL_BYTES + 1));
    Codeword *codewords = malloc(entries * sizeof(Codeword));
    if (lookup && codewords && canonical_build(&lookup->canonical, codewords, code->lengths, entries)) {
        lookup->sizes = lookup->texts[ranks];
        for (uint32_t i = 0; i < code->count; i++) {
            const uint32_t rank = codeword_rank(&lookup->canonical, codewords[i]);
            memcpy(lookup->texts[rank], code->symbols[i].data, code->symbols[i].size);
            lookup->sizes[rank] = (uint8_t)code->symbols[i].size;
        }
        lookup->entry_count = (uint32_t)entries;
        lookup->escape_rank = codeword_rank(&lookup->canonical, codewords[code->count]);
        fill_cells(lookup, (uint32_t)first_run);
    } else {
        free(lookup);
        lookup = NULL;
    }
    free(codewords);
    return lookup;
}
