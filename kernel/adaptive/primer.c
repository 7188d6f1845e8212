/* A table's primer: from its section to the model that has read its rows. */
#include "model.h"

enum {
    OF_CHARACTERS = 0x80, /* in the first byte, beside the size bits */
    MAX_PRIMER_BYTES = 1 << 22,
    /* These two keep the work and the memory in proportion to the section. */
    MAX_PRIMER_EXPANSION = 256,
    MAX_SPARE_BITS = 4,
};

typedef struct {
    unsigned size_bits;
    SymbolKind kind;
    Bytes code, stand_ins, payload;
    size_t text_size;
} Fields;

static bool take_bytes(Bytes content, size_t *at, Bytes *field)
{
    uint64_t size;
    if (!read_varint(content, at, &size) || size > content.size - *at)
        return false;
    *field = slice(content, *at, *at + (size_t)size);
    *at += field->size;
    return true;
}

static bool read_fields(Bytes content, Fields *fields)
{
    size_t at = 1;
    uint64_t size;
    if (!take_bytes(content, &at, &fields->code) || !take_bytes(content, &at, &fields->stand_ins) ||
        !read_varint(content, &at, &size) || size > MAX_PRIMER_BYTES)
        return false;
    fields->size_bits = content.data[0] % OF_CHARACTERS;
    fields->kind = content.data[0] & OF_CHARACTERS ? CHARACTERS : TOKENS;
    fields->text_size = (size_t)size;
    fields->payload = slice(content, at, content.size);
    const unsigned most_bits = highest_bit((uint32_t)size | 1 << MIN_SIZE_BITS) + 1 + MAX_SPARE_BITS;
    return fields->size_bits >= MIN_SIZE_BITS && fields->size_bits <= min_size(most_bits, MAX_SIZE_BITS) &&
           size <= (uint64_t)MAX_PRIMER_EXPANSION * content.size;
}

static Status fetch_own_code(void *host, int section, Bytes *content)
{
    const Primer *primer = host;
    *content = slice(primer->code, 0, section == BASE ? primer->code.size : 0);
    return OK;
}

/* Threads share it with no lock, so nothing may be left to load. */
static Status open_own_code(Primer *primer)
{
    static const uint8_t ONE_OPENING[] = {BASE, PLAIN, 1, 0};
    TRY(codec_open(&primer->own, 1, NO_ID, (Bytes){ONE_OPENING, sizeof ONE_OPENING}, fetch_own_code, primer));
    TRY(codec_load(primer->own, TREE, BASE));
    TRY(codec_load(primer->own, TREE, BYTE_CODE));
    return codec_load(primer->own, ENCODE_TABLE, BASE);
}

static Status learn_rows(Model *model, Table *table, const Fields *fields)
{
    TRY(model_set_stand_ins(model, table, fields->stand_ins));
    model_expect_rows(model);
    uint8_t *text = malloc(fields->text_size + 1);
    const Status status = text ? model_decode(model, table, fields->payload, text, fields->text_size) : NO_MEMORY;
    free(text);
    TRY(status);
    return model->speller.starts_row && model->matcher.count <= 1u << model->size_bits ? OK : DAMAGED;
}

static Status fill(Primer *primer, Bytes content, Table *table)
{
    Fields fields;
    if (!read_fields(content, &fields))
        return BAD_TABLE;
    primer->code = fields.code;
    if (fields.code.size)
        TRY(open_own_code(primer));
    primer->model = model_new(fields.size_bits, fields.kind);
    return primer->model ? learn_rows(primer->model, primer_table(primer, table), &fields) : NO_MEMORY;
}

Status primer_read(Bytes content, Table *table, Primer **result)
{
    /* The content is copied, since it lasts only until the next section is fetched. */
    Primer *primer = calloc(sizeof(Primer) + content.size, 1);
    if (!primer)
        return NO_MEMORY;
    const Status status = fill(primer, (Bytes){memcpy(primer + 1, content.data, content.size), content.size}, table);
    *result = status ? NULL : primer;
    if (status)
        primer_free(primer);
    return status == DAMAGED ? BAD_TABLE : status;
}

void primer_free(Primer *primer)
{
    if (!primer)
        return;
    free(primer->model);
    codec_close(primer->own);
    free(primer);
}
