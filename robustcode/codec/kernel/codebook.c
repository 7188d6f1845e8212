/* The look-up structures of one code. Each is built once, and only read afterwards. */
#include <stdlib.h>

#include "bits.h"
#include "text.h"

static size_t entry_count(const Code *code) { return code->count + 1 + code->has_switch; }

Speller *speller_new(const Code *code)
{
    Speller *speller = calloc(1, sizeof(Speller) + (code->count + 256) * sizeof(Codeword));
    Canonical canonical;
    if (!speller || !canonical_build(&canonical, speller->codewords, code->lengths, entry_count(code)) ||
        !(speller->trie = trie_new(code->symbols, code->count))) {
        free(speller);
        return NULL;
    }
    speller->count = code->count;
    speller->escape = speller->codewords[code->count];
    speller->switch_ = speller->codewords[code->count + 1];
    speller->codewords[code->count] = speller->codewords[code->count + 1] = 0; /* these numbers are missed bytes */

    uint32_t strings = 0;
    for (uint32_t i = 0; i < code->count; i++)
        strings += read_character(code->symbols[i].data, code->symbols[i].size).size < code->symbols[i].size;
    speller->shallow = strings <= 1; /* CRLF */
    return speller;
}

void speller_free(Speller *speller)
{
    if (speller)
        free(speller->trie);
    free(speller);
}

/* Make the cell stand for every whole symbol in its bits, under a new rank. False if there are not two. */
static bool fill_with_run(Codebook *book, uint32_t cell, uint32_t rank)
{
    uint64_t word = (uint64_t)cell << (64 - CELL_BITS);
    unsigned bits = 0, size = 0, symbols = 0;
    for (Codeword codeword; (codeword = leading_codeword(&book->canonical, word)); symbols++) {
        const uint32_t next = codeword_rank(&book->canonical, codeword);
        const unsigned length = codeword_length(codeword), added = book->sizes[next];
        if (bits + length > CELL_BITS || !added || size + added > MAX_SYMBOL_BYTES)
            break;
        memcpy(book->texts[rank] + size, book->texts[next], added);
        size += added;
        bits += length;
        word <<= length;
    }
    if (symbols < 2)
        return false;
    book->sizes[rank] = (uint8_t)size;
    book->cell_bits[cell] = (uint8_t)bits;
    book->cell_offset[cell] = rank - (cell >> (CELL_BITS - bits));
    return true;
}

static void fill_cells(Codebook *book, uint32_t first_free_rank)
{
    for (uint32_t cell = 0; cell < 1 << CELL_BITS; cell++) {
        const uint64_t lowest = (uint64_t)cell << (64 - CELL_BITS), highest = lowest | UINT64_MAX >> CELL_BITS;
        const unsigned length = codeword_length(leading_codeword(&book->canonical, lowest));
        if (!length || length > MAX_CELL_CODEWORD_BITS ||
            length != codeword_length(leading_codeword(&book->canonical, highest))) {
            /* Any rank whose size is 0 sends the decoder to its careful path. */
            book->cell_bits[cell] = CELL_BITS;
            book->cell_offset[cell] = book->escape_rank - cell;
        } else if (fill_with_run(book, cell, first_free_rank)) {
            first_free_rank++;
        } else {
            book->cell_bits[cell] = (uint8_t)length;
            book->cell_offset[cell] = book->canonical.offset[length];
        }
        book->cell_shift[cell] = (uint8_t)(64 - book->cell_bits[cell]);
    }
}

Codebook *codebook_new(const Code *code)
{
    const size_t entries = entry_count(code), ranks = entries + (1 << CELL_BITS);
    Codebook *book = calloc(1, sizeof(Codebook) + ranks * (MAX_SYMBOL_BYTES + 1));
    Codeword *codewords = malloc(entries * sizeof(Codeword));
    if (book && codewords && canonical_build(&book->canonical, codewords, code->lengths, entries)) {
        book->sizes = book->texts[ranks];
        for (uint32_t i = 0; i < code->count; i++) {
            const uint32_t rank = codeword_rank(&book->canonical, codewords[i]);
            memcpy(book->texts[rank], code->symbols[i].data, code->symbols[i].size);
            book->sizes[rank] = (uint8_t)code->symbols[i].size;
        }
        book->escape_rank = codeword_rank(&book->canonical, codewords[code->count]);
        fill_cells(book, (uint32_t)entries);
    } else {
        free(book);
        book = NULL;
    }
    free(codewords);
    return book;
}
