/* Encodes each argument as a message, and decodes it again. docs/firmware.md shows how to build it. */
#include <stdio.h>
#include <string.h>

#include "chat.h" /* from `robustcode export -o chat.h` */
#include "robustcode.h"

enum { PACKET_BYTES = 200, TEXT_BYTES = 1000 };

static int fail(ptrdiff_t error) {
    fprintf(stderr, "example: %s\n", robustcode_error(error));
    return 1;
}

int main(int argc, char **argv) {
    robustcode_table table;
    int error = robustcode_open(&table, chat_image, sizeof chat_image);
    if (error < 0)
        return fail(error);

    for (int i = 1; i < argc; i++) {
        unsigned char packet[PACKET_BYTES];
        ptrdiff_t packet_size = robustcode_encode(&table, argv[i], strlen(argv[i]), packet, sizeof packet);
        if (packet_size < 0)
            return fail(packet_size);

        char text[TEXT_BYTES];
        ptrdiff_t text_size = robustcode_decode(&table, packet, (size_t)packet_size, text, sizeof text);
        if (text_size < 0)
            return fail(text_size);

        for (ptrdiff_t at = 0; at < packet_size; at++)
            printf("%02x", packet[at]);
        printf(" (%td bytes) is \"%.*s\" (%td bytes)\n", packet_size, (int)text_size, text, text_size);
    }
    return 0;
}
