/* The symbols that a text uses. A frame holds only those: in a part of the table, or in a growing code. */
#ifndef ROBUSTCODE_USED_H
#define ROBUSTCODE_USED_H

#include "symbols.h"

/* used.c */

typedef struct {
    uint64_t key; /* 0 in an empty slot */
    uint32_t value;
    uint8_t code, length, size, text[MAX_SYMBOL_BYTES];
} Entry;

/* A hash table, since a short text uses few of a large table's symbols. All zeros is an empty one. */
typedef struct {
    Entry *slots; /* for the caller to free */
    size_t slot_count, count;
} Entries;

static inline uint64_t key_of(unsigned code, uint32_t number) { return (uint64_t)code << 32 | number; }

static inline uint64_t symbol_key(unsigned code, Match match)
{
    return key_of(code, match_index(match) << LENGTH_BITS | match_length(match));
}

/* The slot that has the key, or else the empty one where it belongs. */
static inline Entry *slot_for(const Entries *entries, uint64_t key)
{
    const size_t mask = entries->slot_count - 1;
    size_t at = (size_t)(key * 0x9E3779B97F4A7C15u >> 40) & mask;
    while (entries->slots[at].key && entries->slots[at].key != key)
        at = (at + 1) & mask;
    return &entries->slots[at];
}

static inline Entry *find_entry(const Entries *entries, uint64_t key)
{
    Entry *slot = entries->count ? slot_for(entries, key) : NULL;
    return slot && slot->key ? slot : NULL;
}

/* Its key must be new. The text is copied into it. */
Status add_entry(Entries *entries, Entry entry, Bytes text);

/* The plan of `encode_line` or of `encode_block`, for all of the text. Call plan_free whatever this returns. */
Status plan_use(Table *table, Bytes text, bool is_line, Plan *plan);

typedef struct {
    Entries symbols; /* a value is how often its symbol is used */
    bool openings[MAX_OPENINGS];
} Usage;

/* Add what a line's message uses. Any other text counts as if its table had only plain openings. */
Status add_usage(Table *table, Bytes text, bool is_line, Usage *usage);

/* growing.c */

/* A run either encodes or decodes. After any status but OK, it is good for nothing but `growing_free`. */
typedef struct GrowingRun GrowingRun;

GrowingRun *growing_new(void);
void growing_free(GrowingRun *run);
/* The table must be the same in each call. OUTPUT_FULL means that the payload is longer than `capacity`. */
Status growing_encode(GrowingRun *run, Table *table, Bytes text, uint8_t *out, size_t capacity, size_t *size);
Status growing_decode(GrowingRun *run, Bytes payload, uint8_t *out, size_t size);

#endif
