/* The kernel's adaptive model without Python, so that a cross compiler can build it.
 *
 * It reads the sections of v2 from the current folder, writes the payload of the file `text`, and decodes it again.
 */
#undef NDEBUG
#include <assert.h>
#include <stdio.h>

#include "adaptive/adaptive.h"
#include "text.h"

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

static Status load(Table *table, CacheItem item, unsigned number)
{
    char name[16];
    snprintf(name, sizeof name, item == ROUTER ? "router" : "%u", number);
    return cache_fill(table->cache, table->openings, item, number, read_file(name));
}

int main(void)
{
    const Bytes pairs = read_file("case");
    for (const uint8_t *p = pairs.data; p < pairs.data + pairs.size; p += 4) {
        const uint16_t capital = (uint16_t)(p[0] << 8 | p[1]), letter = (uint16_t)(p[2] << 8 | p[3]);
        small_of[capital] = letter;
        capital_of[letter] = capital;
    }
    static Cache cache;
    static uint8_t text[MAX_FILE_BYTES], payload[MAX_FILE_BYTES], decoded[MAX_FILE_BYTES];
    Table table = {NULL, openings_new(read_file("openings"), V2_CODES), &cache, load};
    const Bytes file = read_file("text");
    memcpy(text, file.data, file.size);

    Model *encoder = model_new(SIZE_BITS), *decoder = model_copy(encoder);
    size_t size;
    assert(model_encode(encoder, &table, (Bytes){text, file.size}, payload, sizeof payload, &size) == OK);
    assert(model_decode(decoder, &table, (Bytes){payload, size}, decoded, file.size) == OK);
    assert(!memcmp(decoded, text, file.size));
    return fwrite(payload, 1, size, stdout) != size;
}
