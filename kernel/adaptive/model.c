/* Making a model. Its tables follow it in one allocation, and are sized for a text of 2^size_bits bytes. */
#define _DEFAULT_SOURCE /* for madvise */
#include "model.h"

#ifdef __linux__
#include <sys/mman.h>
#endif

enum {
    COUNTERS_PER_BYTE = 2,
    BYTES_PER_LIST = 4,
    LIST_BYTES = sizeof(List) + sizeof(uint32_t), /* with a place of the matcher */
    TABLE_BYTES = COUNTERS_PER_BYTE * sizeof(int32_t) + LIST_BYTES / BYTES_PER_LIST + sizeof(Leaf),
    CACHE_LINE_BYTES = 64,
    PAGE_BYTES = 4096,
    HUGE_SIZE_BITS = 19,
};

static size_t table_bytes(unsigned size_bits) { return (size_t)TABLE_BYTES << size_bits; }

static void find_tables(Model *model)
{
    const uint32_t size = 1u << model->size_bits, counters = size * COUNTERS_PER_BYTE, lists = size / BYTES_PER_LIST;
    uint8_t *end = (uint8_t *)(model + 1);
    model->counters = (int32_t *)(end + -(uintptr_t)end % CACHE_LINE_BYTES);
    model->lists = (List *)(model->counters + counters);
    model->places = (uint32_t *)(model->lists + lists);
    model->leaves = (Leaf *)(model->places + lists);
    model->counter_mask = counters - 1;
    model->list_mask = lists - 1;
    model->leaf_mask = size - 1;
}

static Model *allocate(unsigned size_bits)
{
    Model *model = calloc(sizeof(Model) + CACHE_LINE_BYTES + table_bytes(size_bits), 1);
#ifdef MADV_HUGEPAGE
    /* With small pages, nearly every read of a large table would miss the TLB too. */
    if (model && size_bits >= HUGE_SIZE_BITS)
        madvise((uint8_t *)model + -(uintptr_t)model % PAGE_BYTES, table_bytes(size_bits), MADV_HUGEPAGE);
#endif
    return model;
}

Model *model_new(unsigned size_bits, SymbolKind kind)
{
    Model *model = allocate(size_bits);
    if (!model)
        return NULL;
    model->size_bits = size_bits;
    model->speller = (Speller){.row_code = NO_CODE, .mark = SWITCH, .past.kind = kind};
    find_tables(model);
    for (size_t depth = 0; depth < DEPTH_CLASSES; depth++)
        for (size_t lists = 0; lists <= LISTED; lists++)
            for (size_t i = 0; i < INPUTS; i++)
                model->trust.weights[depth][lists][i] = FIRST_WEIGHT;
    for (unsigned code = 0; code < MAX_CODES; code++)
        model->stand_ins[code] = (uint8_t)(code == BYTE_CODE ? BASE : code);
    fill_histories(model->histories);
    fill_squashes(model->squashes);
    for (unsigned byte = 0; byte < BYTE_VALUES; byte++)
        model->classes[byte] = class_of(byte);
    return model;
}

void model_expect_rows(Model *model)
{
    model->speller.row_code = model->stand_ins[BASE];
    start_row(&model->speller);
}

Status model_set_stand_ins(Model *model, const Table *table, Bytes codes)
{
    for (size_t i = 0; i < codes.size; i++) {
        if (i == MAX_CODES || codes.data[i] >= table->openings->code_count || codes.data[i] == BYTE_CODE)
            return DAMAGED;
        model->stand_ins[i] = codes.data[i];
    }
    return OK;
}

Model *model_copy(const Model *model)
{
    Model *copy = allocate(model->size_bits);
    if (copy) {
        *copy = *model;
        find_tables(copy);
        memcpy(copy->counters, model->counters, table_bytes(model->size_bits));
    }
    return copy;
}
