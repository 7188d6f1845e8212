/* Runs the C library for the tests, one request from standard input at a time.
 *
 * A request is a letter, a number, a size, and that many bytes. An answer is the result, a size, and that
 * many bytes. Numbers have 32 bits, lowest byte first. Every buffer ends where its allocation ends, so
 * that AddressSanitizer sees an overrun of one byte.
 */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

#include "robustcode.h"

static uint32_t read_number(void) {
    uint32_t number = 0;
    for (int shift = 0; shift < 32; shift += 8)
        number |= (uint32_t)(getchar() & 0xFF) << shift;
    return number;
}

static void write_number(uint32_t number) {
    for (int shift = 0; shift < 32; shift += 8)
        putchar((int)(number >> shift & 0xFF));
}

static unsigned char *allocate(size_t size) { return size ? (unsigned char *)malloc(size) : NULL; }

typedef struct {
    char text[1 << 16];
    size_t size;
} Steps;

static void note_step(void *context, robustcode_step step, unsigned code, unsigned bits, size_t end) {
    Steps *steps = (Steps *)context;
    if (sizeof steps->text - steps->size > 64)
        steps->size += (size_t)sprintf(steps->text + steps->size, "%u %u %u %zu\n", step, code, bits, end);
}

int main(void) {
    static Steps steps;
    robustcode_table table = {NULL, NULL, 0};
    unsigned char *image = NULL;
    for (int request; (request = getchar()) != EOF; fflush(stdout)) {
        /* The number is the capacity of the output, or for an image its distance from an aligned address. */
        size_t number = read_number(), size = read_number(), shift = request == 'O' ? number : 0;
        unsigned char *buffer = allocate(shift + size), *in = buffer ? buffer + shift : NULL;
        unsigned char *out = allocate(number);
        if (size && fread(in, 1, size, stdin) != size)
            return 1;

        ptrdiff_t result;
        steps.size = 0;
        if (request == 'O')
            result = robustcode_open(&table, in, size);
        else if (request == 'E')
            result = robustcode_encode(&table, in, size, out, number);
        else if (request == 'D')
            result = robustcode_decode(&table, in, size, out, number);
        else
            result = robustcode_trace(&table, in, size, out, number, note_step, &steps);

        const void *answer = out;
        size_t answer_size = result > 0 ? (size_t)result : 0;
        if (request == 'O') {
            answer = table.hash;
            answer_size = table.hash ? 8 : 0;
        } else if (request == 'T') {
            answer = steps.text;
            answer_size = steps.size;
        }
        write_number((uint32_t)result);
        write_number((uint32_t)answer_size);
        if (answer_size)
            fwrite(answer, 1, answer_size, stdout);

        free(out);
        free(request == 'O' ? image : buffer);
        image = request == 'O' ? buffer : image;
    }
    free(image);
    return 0;
}
