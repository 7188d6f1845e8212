/* The container of a .rht, as in robustcode/codec/rht/sections.py. The kernel reads what the sections hold. */
#include "rht.h"

#include <lzma.h>
#include <stdlib.h>
#include <string.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

typedef enum { CODE = 1, OPENINGS, ROUTER, INDEX, LABELS, ID, PRIMER } Kind;

/* limits.py */
enum { MAX_SECTIONS = 255 + 6, MAX_TABLE_BYTES = 1 << 24, MAX_UNPACKED_BYTES = 1 << 26, MAX_EXPANSION = 32 };
enum { MAX_VARINT_BYTES = 9 };

static const char MAGIC[] = "\x89RHT";

typedef struct {
    uint64_t kind, size, digest;
    Bytes body;
} Section;

struct Rht {
    Section sections[MAX_SECTIONS];
    uint64_t version;
    unsigned count, code_count;
    int id;
    uint8_t *unpacked; /* the section that was read last */
    Codec *codec;
};

static bool take(Bytes *rest, uint64_t size, Bytes *taken)
{
    if (size > rest->size)
        return false;
    *taken = (Bytes){rest->data, (size_t)size};
    *rest = (Bytes){rest->data + size, rest->size - (size_t)size};
    return true;
}

static bool take_integer(Bytes *rest, size_t size, uint64_t *value)
{
    Bytes bytes;
    if (!take(rest, size, &bytes))
        return false;
    for (*value = 0; size--;)
        *value = *value << 8 | bytes.data[size];
    return true;
}

static bool take_varint(Bytes *rest, uint64_t *value)
{
    *value = 0;
    for (uint64_t place = 0, byte; place < MAX_VARINT_BYTES && take_integer(rest, 1, &byte); place++) {
        *value |= (byte & 0x7F) << 7 * place;
        if (byte < 0x80)
            return true;
    }
    return false;
}

static bool read_directory(Rht *rht, Bytes rest)
{
    Bytes magic;
    uint64_t count, body_sizes[MAX_SECTIONS], unpacked = 0;
    if (rest.size > MAX_TABLE_BYTES || !take(&rest, sizeof MAGIC - 1, &magic) || memcmp(magic.data, MAGIC, magic.size) ||
        !take_integer(&rest, 1, &rht->version) || !take_varint(&rest, &count) || count > MAX_SECTIONS)
        return false;
    for (; rht->count < count; rht->count++) {
        Section *section = &rht->sections[rht->count];
        if (!take_integer(&rest, 1, &section->kind) || !take_varint(&rest, &section->size) ||
            !take_varint(&rest, &body_sizes[rht->count]) || !take_integer(&rest, 8, &section->digest))
            return false;
    }
    for (size_t i = 0; i < count; i++) {
        Section *section = &rht->sections[i];
        if (!take(&rest, body_sizes[i], &section->body) || section->size > MAX_EXPANSION * section->body.size)
            return false;
        unpacked += section->size;
    }
    return !rest.size && unpacked <= MAX_UNPACKED_BYTES;
}

/* A section that is not a code, or NULL. */
static const Section *find_section(const Rht *rht, Kind kind)
{
    for (size_t i = rht->code_count; i < rht->count; i++)
        if (rht->sections[i].kind == kind)
            return &rht->sections[i];
    return NULL;
}

/* The codes, the openings, perhaps a router and an index, and the labels. Version 2 adds an id, a primer, or both. */
static bool is_in_order(Rht *rht)
{
    while (rht->code_count < rht->count && rht->sections[rht->code_count].kind == CODE)
        rht->code_count++;
    if (rht->code_count == rht->count || rht->sections[rht->code_count].kind != OPENINGS)
        return false;
    for (size_t i = rht->code_count + 1; i < rht->count; i++)
        if (rht->sections[i].kind <= rht->sections[i - 1].kind)
            return false;
    const uint64_t last = rht->sections[rht->count - 1].kind;
    return find_section(rht, LABELS) && last <= PRIMER && rht->version == (last == LABELS ? 1 : 2);
}

static Status unpack(Bytes body, uint8_t *out, size_t size)
{
    lzma_options_lzma options = {.dict_size = size < LZMA_DICT_SIZE_MIN ? LZMA_DICT_SIZE_MIN : (uint32_t)size};
    const lzma_filter filters[] = {{LZMA_FILTER_LZMA2, &options}, {LZMA_VLI_UNKNOWN, NULL}};
    size_t used = 0, written = 0;
    const lzma_ret result = lzma_raw_buffer_decode(filters, NULL, body.data, &used, body.size, out, &written, size);
    if (result == LZMA_MEM_ERROR)
        return NO_MEMORY;
    while (used < body.size && !body.data[used])
        used++;
    return result == LZMA_OK && written == size && used == body.size ? OK : BAD_TABLE;
}

static Status read_section(Rht *rht, const Section *section, Bytes *content)
{
    *content = section->body;
    if (section->size != section->body.size) {
        free(rht->unpacked);
        *content = (Bytes){rht->unpacked = malloc((size_t)section->size + 1), (size_t)section->size};
        const Status status = rht->unpacked ? unpack(section->body, rht->unpacked, content->size) : NO_MEMORY;
        if (status)
            return status;
    }
    return XXH3_64bits_withSeed(content->data, content->size, section->kind) == section->digest ? OK : BAD_TABLE;
}

/* The content is empty only if the table lacks the section. */
static Status read_optional(Rht *rht, Kind kind, Bytes *content)
{
    const Section *section = find_section(rht, kind);
    *content = (Bytes){(const uint8_t *)"", 0};
    if (!section)
        return OK;
    return section->size ? read_section(rht, section, content) : BAD_TABLE;
}

static Status fetch(void *host, int number, Bytes *content)
{
    Rht *rht = host;
    if (number >= 0)
        return read_section(rht, &rht->sections[number], content);
    return read_optional(rht, number == ROUTER_SECTION ? ROUTER : PRIMER, content);
}

static Status read_id(Rht *rht)
{
    Bytes content;
    const Status status = read_optional(rht, ID, &content);
    if (status)
        return status;
    rht->id = content.size ? content.data[0] : NO_ID;
    return content.size > 1 ? BAD_TABLE : OK;
}

Status rht_open(Rht **result, Bytes data)
{
    Rht *rht = *result = calloc(1, sizeof(Rht));
    if (!rht)
        return NO_MEMORY;
    if (!read_directory(rht, data) || !is_in_order(rht))
        return BAD_TABLE;
    Bytes openings;
    Status status = read_id(rht);
    if (!status)
        status = read_section(rht, &rht->sections[rht->code_count], &openings);
    return status ? status : codec_open(&rht->codec, rht->code_count, rht->id, openings, fetch, rht);
}

/* Nothing here uses the index and the labels, so only their checksums are tested. */
Status rht_check(Rht *rht)
{
    Status status = OK;
    for (unsigned i = 0; i < rht->count && !status; i++) {
        Bytes content;
        const Section *section = &rht->sections[i];
        if (section->kind == CODE)
            status = codec_check(rht->codec, (int)i);
        else if (section->kind == ROUTER || section->kind == PRIMER)
            status = codec_check(rht->codec, section->kind == ROUTER ? ROUTER_SECTION : PRIMER_SECTION);
        else
            status = read_section(rht, section, &content);
    }
    return status;
}

Codec *rht_codec(const Rht *rht) { return rht->codec; }

int rht_id(const Rht *rht) { return rht->id; }

void rht_close(Rht *rht)
{
    if (!rht)
        return;
    codec_close(rht->codec);
    free(rht->unpacked);
    free(rht);
}
