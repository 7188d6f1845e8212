/* Finding the copies that an encoder should use. No decoder depends on this file. */
#include "lz.h"

enum {
    HASHED_BYTES = 4,
    MOST_TRIES = 16,
    /* What things cost, in bits */
    LITERAL_COST = 5,
    REPEAT_COST = 7,
    COPY_COST = 8, /* and the bits of its distance */
    /* A copy that saves so much is taken without a look at the next position. */
    CLEAR_GAIN = 100,
};

typedef struct {
    Item item;
    int gain; /* the bits that it saves */
} Choice;

Chains *chains_new(void)
{
    Chains *chains = malloc(sizeof(Chains));
    if (chains) {
        chains->count = 0;
        memset(chains->heads, 0, sizeof chains->heads);
    }
    return chains;
}

static uint32_t head_of(const uint8_t *text)
{
    const uint32_t word = text[0] | (uint32_t)text[1] << 8 | (uint32_t)text[2] << 16 | (uint32_t)text[3] << 24;
    return word * 0x9E3779B1u >> (32 - HEAD_BITS);
}

static void add_positions_before(Chains *chains, const uint8_t *text, uint32_t end)
{
    for (uint32_t position = chains->count; position < end; position++) {
        uint32_t *head = &chains->heads[head_of(text + position)];
        const uint32_t step = position + 1 - *head;
        chains->steps[position % CHAINED_BYTES] = *head && step < CHAINED_BYTES ? (uint16_t)step : 0;
        *head = position + 1;
    }
    if (chains->count < end)
        chains->count = end;
}

static uint32_t copy_length(Bytes text, uint32_t position, uint32_t distance)
{
    const uint8_t *here = text.data + position, *there = here - distance;
    const size_t most = text.size - position;
    size_t length = 0;
    while (length + 8 <= most && !memcmp(here + length, there + length, 8))
        length += 8;
    while (length < most && here[length] == there[length])
        length++;
    return (uint32_t)length;
}

static void consider(Choice *best, Bytes text, uint32_t position, uint32_t distance, int cost)
{
    const uint32_t length = copy_length(text, position, distance);
    const int gain = LITERAL_COST * (int)length - cost;
    if (gain > best->gain)
        *best = (Choice){{length, distance}, gain};
}

static Choice best_at(Chains *chains, Bytes text, uint32_t position, uint32_t repeat)
{
    Choice best = {{1, 0}, 0};
    if (repeat)
        consider(&best, text, position, repeat, REPEAT_COST);
    if (position + HASHED_BYTES > text.size)
        return best;
    add_positions_before(chains, text.data, position);
    uint32_t entry = chains->heads[head_of(text.data + position)];
    for (int tries = MOST_TRIES; entry && tries; tries--) {
        const uint32_t source = entry - 1, length = best.item.length;
        if (position + length == text.size)
            break;
        /* The chain leads ever farther back, so only a longer copy can be better. */
        if (text.data[source + length] == text.data[position + length])
            consider(&best, text, position, position - source, COPY_COST + (int)highest_bit(position - source));
        const uint32_t step = chains->count - source <= CHAINED_BYTES ? chains->steps[source % CHAINED_BYTES] : 0;
        entry = step ? entry - step : 0;
    }
    return best;
}

Item next_item(Chains *chains, Bytes text, uint32_t position, uint32_t repeat)
{
    const Choice now = best_at(chains, text, position, repeat);
    const bool may_wait = now.gain && now.gain < CLEAR_GAIN && position + now.item.length < text.size;
    if (may_wait && best_at(chains, text, position + 1, repeat).gain > now.gain + LITERAL_COST)
        return (Item){1, 0};
    return now.item;
}
