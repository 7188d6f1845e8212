/* The C library under libFuzzer: `make -C c fuzz`.
 *
 * An input is a size of two bytes, that many bytes to use as a text and as a message, and then an image.
 * The image gets a correct checksum, as a forger would give it. Under every image that opens, a text must
 * come back from its message, and a buffer that is one byte short must be refused.
 */
#include <assert.h>
#include <stdlib.h>

#include "../c/robustcode.c"

/* A codeword of one bit can stand for a whole symbol. */
enum { MAX_EXPANSION = 8 * MAX_SYMBOL_BYTES };

typedef ptrdiff_t Function(const robustcode_table *, const void *, size_t, void *, size_t);

/* In an allocation of exactly its size, so that AddressSanitizer sees any overrun. */
static uint8_t *copy_of(const uint8_t *bytes, size_t size) { return memcpy(malloc(size), bytes, size); }

/* Returns the size of the result, which it leaves in `*out`. */
static ptrdiff_t run(Function *function, const robustcode_table *table, const uint8_t *in, size_t size,
                     size_t capacity, uint8_t **out) {
    uint8_t *roomy = malloc(capacity);
    ptrdiff_t result = function(table, in, size, roomy, capacity);
    assert(result != ROBUSTCODE_ERROR_CAPACITY);
    *out = copy_of(roomy, result > 0 ? (size_t)result : 0);
    free(roomy);
    if (result > 0) {
        uint8_t *tight = malloc((size_t)result - 1);
        assert(function(table, in, size, tight, (size_t)result - 1) == ROBUSTCODE_ERROR_CAPACITY);
        free(tight);
    }
    return result;
}

static void round_trip(const robustcode_table *table, const uint8_t *text, size_t size) {
    uint8_t *message, *restored;
    ptrdiff_t message_size = run(robustcode_encode, table, text, size, size + 1 + (table->id != NO_ID), &message);
    assert(message_size >= 0);
    assert(run(robustcode_decode, table, message, (size_t)message_size, size, &restored) == (ptrdiff_t)size);
    assert(memcmp(restored, text, size) == 0);
    free(message);
    free(restored);
}

int LLVMFuzzerTestOneInput(const uint8_t *input, size_t input_size) {
    size_t size = input_size < 2 ? 0 : (size_t)(input[0] | input[1] << 8);
    if (input_size < 2 + size + U32_BYTES)
        return 0;
    size_t image_size = input_size - 2 - size, checksum_at = image_size - U32_BYTES;
    uint8_t *bytes = copy_of(input + 2, size), *image = copy_of(input + 2 + size, image_size);
    uint32_t checksum = crc32_of(image, checksum_at);
    for (size_t at = checksum_at; at < image_size; at++, checksum >>= 8)
        image[at] = (uint8_t)checksum;

    robustcode_table table;
    if (robustcode_open(&table, image, image_size) == 0) {
        uint8_t *text;
        round_trip(&table, bytes, size);
        /* What a message decodes to is made of the table's symbols, so it takes the encoder further. */
        ptrdiff_t text_size = run(robustcode_decode, &table, bytes, size, MAX_EXPANSION * size, &text);
        if (text_size > 0 && text_size < 4096)
            round_trip(&table, text, (size_t)text_size);
        free(text);
    }
    free(bytes);
    free(image);
    return 0;
}
