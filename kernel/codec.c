/* A table's sections, and what has been built from them so far. */
#include "adaptive/adaptive.h"
#include "rows/rows.h"

struct Codec {
    Table table; /* first, so that `load` can find the rest */
    Cache cache;
    Openings *openings;
    Fetch *fetch;
    void *host;
    BuildEncodeTable *build;
    Output results[2]; /* used in turn, since one call's result may be the next one's input */
    bool turn;
};

static Status fetch_code(Codec *codec, unsigned number, Code **code)
{
    Bytes content;
    TRY(codec->fetch(codec->host, (int)number, &content));
    const Status status = code_read(content, code);
    if (status)
        return status == DAMAGED ? BAD_TABLE : status;
    if ((*code)->has_switch || codec->openings->code_count == 1)
        return OK;
    free(*code);
    return BAD_TABLE;
}

static Status load_router(Codec *codec)
{
    Bytes content;
    TRY(codec->fetch(codec->host, ROUTER_SECTION, &content));
    if (content.size && !codec->cache.router)
        TRY(router_read(content, codec->openings->code_count, &codec->cache.router));
    codec->cache.router_known = true;
    return OK;
}

static Status load_primer(Codec *codec)
{
    Bytes content;
    Primer *primer = NULL;
    TRY(codec->fetch(codec->host, PRIMER_SECTION, &content));
    if (content.size && !codec->cache.primer)
        TRY(primer_read(content, &codec->table, &primer));
    if (codec->cache.primer) /* another thread has made it, while this one fetched */
        primer_free(primer);
    else
        codec->cache.primer = primer;
    codec->cache.primer_known = true;
    return OK;
}

Status codec_load(Codec *codec, CacheItem item, unsigned number)
{
    if (item == PRIMER)
        return load_primer(codec);
    if (item == ROUTER)
        return load_router(codec);
    Code *code = NULL;
    if (item != TREE || number != BYTE_CODE)
        TRY(fetch_code(codec, number, &code));
    if (item == TREE && code && code->count > MAX_TREE_SYMBOLS) {
        free(code);
        return BAD_TABLE;
    }
    Cache *cache = &codec->cache;
    if (item == ENCODE_TABLE && !cache->encode_tables[number]) {
        EncodeTable *made = codec->build(code);
        if (cache->encode_tables[number]) /* another thread was quicker */
            encode_table_free(made);
        else
            cache->encode_tables[number] = made;
    }
    if (item == DECODE_TABLE && !cache->decode_tables[number])
        cache->decode_tables[number] = decode_table_new(code);
    if (item == TREE && !cache->trees[number])
        cache->trees[number] = tree_new(code);
    free(code);
    const bool built = item == TREE           ? cache->trees[number] != NULL
                       : item == ENCODE_TABLE ? cache->encode_tables[number] != NULL
                                              : cache->decode_tables[number] != NULL;
    return built ? OK : NO_MEMORY;
}

static Status load(Table *table, CacheItem item, unsigned number) { return codec_load((Codec *)table, item, number); }

Table *codec_table(Codec *codec) { return &codec->table; }

void codec_build_with(Codec *codec, BuildEncodeTable *build) { codec->build = build; }

Status codec_open(Codec **result, unsigned code_count, int id, Bytes openings, Fetch *fetch, void *host)
{
    Codec *codec = calloc(1, sizeof(Codec));
    const Status status = codec ? openings_read(openings, code_count, &codec->openings) : NO_MEMORY;
    *result = status ? NULL : codec;
    if (status) {
        free(codec);
        return status;
    }
    codec->table = (Table){.id = id, .openings = codec->openings, .cache = &codec->cache, .load = load};
    codec->fetch = fetch;
    codec->host = host;
    codec->build = encode_table_new;
    output_begin(&codec->results[codec->turn], 0);
    return OK;
}

void codec_forget(Codec *codec, unsigned code)
{
    Cache *cache = &codec->cache;
    encode_table_free(cache->encode_tables[code]);
    free(cache->decode_tables[code]);
    free(cache->trees[code]);
    cache->encode_tables[code] = NULL;
    cache->decode_tables[code] = NULL;
    cache->trees[code] = NULL;
}

void codec_close(Codec *codec)
{
    if (!codec)
        return;
    for (unsigned code = 0; code < MAX_CODES; code++)
        codec_forget(codec, code);
    output_free(&codec->results[codec->turn]);
    free(codec->cache.router);
    primer_free(codec->cache.primer);
    free(codec->table.workspace);
    free(codec->table.overlay);
    free(codec->openings);
    free(codec);
}

Status codec_check(Codec *codec, int section)
{
    if (section == ROUTER_SECTION)
        return load_router(codec);
    if (section == PRIMER_SECTION)
        return load_primer(codec);
    Code *code;
    TRY(fetch_code(codec, (unsigned)section, &code));
    free(code);
    return OK;
}

static Status convert(Codec *codec, Convert *into, Bytes input, size_t most, Bytes *result)
{
    codec->turn = !codec->turn;
    Output *output = &codec->results[codec->turn], *last = &codec->results[!codec->turn];
    output_begin(output, most);
    const Status status = into(&codec->table, input, output);
    output_free(last);
    TRY(status);
    TRY(output_reserve(output, 1));
    output->data[output->size] = 0;
    *result = (Bytes){output->data, output->size};
    return OK;
}

Status codec_encode(Codec *codec, Bytes text, Bytes *message)
{
    return convert(codec, encode_into, text, SIZE_MAX, message);
}

Status codec_decode(Codec *codec, Bytes message, size_t most, Bytes *text)
{
    return convert(codec, decode_into, message, most, text);
}

Status codec_trace(Codec *codec, Bytes message, Visit *visit)
{
    const Primer *primer;
    TRY(take_id(&codec->table, &message));
    TRY(get_primer(&codec->table, &primer));
    return primer ? OK : trace_message(&codec->table, message, visit, codec->host);
}
