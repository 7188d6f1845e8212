/* What a table has built so far. */
#include "adaptive/adaptive.h"

Status cache_fill(Cache *cache, const Openings *openings, CacheItem item, unsigned number, Bytes content)
{
    if (item == ROUTER) {
        if (!cache->router_known && content.size)
            cache->router = router_new(content, openings->code_count);
        cache->router_known = cache->router || !content.size;
        return cache->router_known ? OK : NO_MEMORY;
    }
    Code *code = NULL;
    if (item != TREE || number != BYTE_CODE)
        TRY(code_read(content, &code));
    if (item == ENCODE_TABLE && !cache->encode_tables[number])
        cache->encode_tables[number] = encode_table_new(code);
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

void cache_free(Cache *cache)
{
    for (size_t code = 0; code < MAX_CODES; code++) {
        encode_table_free(cache->encode_tables[code]);
        free(cache->decode_tables[code]);
        free(cache->trees[code]);
    }
    free(cache->router);
}
