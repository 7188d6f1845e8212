/* The kernel's adaptive model without Python, so that a cross compiler can build it.
 *
 * It reads the sections of v2 from the current folder, writes the payload of the file `text`, and decodes it again.
 */
#undef NDEBUG
#include <assert.h>
#include <stdio.h>

#include "adaptive/adaptive.h"

enum { V2_CODES = 179, SIZE_BITS = 14, MAX_FILE_BYTES = 1 << 23 };

/* It lasts until the next call. */
static Bytes read_file(const char *name)
{
    static uint8_t data[MAX_FILE_BYTES];
    FILE *file = fopen(name, "rb");
    assert(file);
    const Bytes bytes = {data, fread(data, 1, sizeof data, file)};
    fclose(file);
    return bytes;
}

static Status fetch(void *host, int section, Bytes *content)
{
    (void)host;
    char name[16];
    snprintf(name, sizeof name, section == ROUTER_SECTION ? "router" : "%d", section);
    *content = section == PRIMER_SECTION ? (Bytes){(const uint8_t *)"", 0} : read_file(name);
    return OK;
}

int main(void)
{
    Codec *codec;
    codec_init();
    assert(codec_open(&codec, V2_CODES, NO_ID, read_file("openings"), fetch, NULL) == OK);
    static uint8_t text[MAX_FILE_BYTES], payload[MAX_FILE_BYTES], decoded[MAX_FILE_BYTES];
    Table *table = codec_table(codec);
    const Bytes file = read_file("text");
    memcpy(text, file.data, file.size);

    Bytes message, back; /* a result may be the next call's input */
    assert(codec_encode(codec, (Bytes){text, file.size}, &message) == OK);
    assert(codec_decode(codec, message, file.size, &back) == OK && !memcmp(back.data, text, file.size));

    Model *encoder = model_new(SIZE_BITS, TOKENS), *decoder = model_copy(encoder);
    size_t size;
    assert(model_encode(encoder, table, &(Bytes){text, file.size}, 1, payload, sizeof payload, &size) == OK);
    assert(model_decode(decoder, table, (Bytes){payload, size}, decoded, file.size) == OK);
    assert(!memcmp(decoded, text, file.size));
    return fwrite(payload, 1, size, stdout) != size;
}
