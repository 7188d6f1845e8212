/* FSST's calls on rows that lie as in an Arrow column: one run of bytes, and an offset for each row. */

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "fsst.h"

/* The header has it only inline. This makes the copy that C needs where it is not inlined. */
extern size_t fsst_decompress(const fsst_decoder_t *, size_t, const unsigned char *, size_t, unsigned char *);

enum { BATCH_ROWS = 4096 }; /* enough for FSST's vector loop, and few enough to stay in the cache */

typedef struct {
    fsst_encoder_t *encoder;
    fsst_decoder_t decoder;
} Table;

static void list_rows(size_t rows, const int32_t *offsets, const uint8_t *data, size_t *sizes, const uint8_t **starts) {
    for (size_t row = 0; row < rows; row++) {
        sizes[row] = offsets[row + 1] - offsets[row];
        starts[row] = data + offsets[row];
    }
}

Table *train(size_t rows, const int32_t *offsets, const uint8_t *data) {
    Table *table = malloc(sizeof *table);
    size_t *sizes = malloc(rows * sizeof *sizes);
    const uint8_t **starts = malloc(rows * sizeof *starts);
    list_rows(rows, offsets, data, sizes, starts);
    table->encoder = fsst_create(rows, sizes, starts, 0);
    table->decoder = fsst_decoder(table->encoder);
    free(sizes);
    free(starts);
    return table;
}

void release(Table *table) {
    fsst_destroy(table->encoder);
    free(table);
}

/* Both return the size of the output. */

int encode(Table *table, size_t rows, const int32_t *offsets, const uint8_t *data, int32_t *ends, uint8_t *out, size_t room) {
    size_t sizes[BATCH_ROWS], coded_sizes[BATCH_ROWS];
    const uint8_t *starts[BATCH_ROWS];
    uint8_t *coded_starts[BATCH_ROWS];
    int32_t end = ends[0] = 0;
    for (size_t first = 0; first < rows; first += BATCH_ROWS) {
        size_t count = rows - first < BATCH_ROWS ? rows - first : BATCH_ROWS;
        list_rows(count, offsets + first, data, sizes, starts);
        fsst_compress(table->encoder, count, sizes, starts, room - end, out + end, coded_sizes, coded_starts);
        for (size_t row = 0; row < count; row++) ends[first + row + 1] = end += coded_sizes[row];
    }
    return end;
}

int decode(Table *table, size_t rows, const int32_t *offsets, const uint8_t *data, int32_t *ends, uint8_t *out, size_t room) {
    int32_t end = ends[0] = 0;
    for (size_t row = 0; row < rows; row++) {
        size_t size = offsets[row + 1] - offsets[row];
        ends[row + 1] = end += fsst_decompress(&table->decoder, size, data + offsets[row], room - end, out + end);
    }
    return end;
}
