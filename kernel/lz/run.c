/* A run of LZ blocks. Its memory grows with its text, since a reader may hold the runs of many writers. */
#include "items.h"

enum { PLACE_CHECKS = 251 };

struct LzRun {
    uint8_t *text;
    uint32_t size, room;
    uint32_t repeat; /* the distance of the last copy */
    Chains *chains;  /* only in an encoder */
    Guesses guesses;
};

void lz_free(LzRun *run)
{
    if (run) {
        free(run->text);
        free(run->chains);
    }
    free(run);
}

static Status make_room(LzRun *run, size_t added)
{
    if (added > LZ_RUN_BYTES - run->size)
        return OUTPUT_FULL;
    if (run->text && run->size + added <= run->room)
        return OK;
    const size_t room = min_size(2 * (run->size + added) + 1, LZ_RUN_BYTES);
    uint8_t *text = realloc(run->text, room);
    if (!text)
        return NO_MEMORY;
    run->text = text;
    run->room = (uint32_t)room;
    return OK;
}

static LzRun *with_text(Bytes text)
{
    LzRun *run = calloc(1, sizeof(LzRun));
    if (!run || make_room(run, text.size)) {
        lz_free(run);
        return NULL;
    }
    memcpy(run->text, text.data, text.size);
    run->size = (uint32_t)text.size;
    return run;
}

LzRun *lz_new(Bytes primer)
{
    LzRun *run = with_text(primer);
    Interval nowhere = {.high = UINT64_MAX};
    for (uint32_t at = 0; run && at < run->size; at++)
        code_tree(&nowhere, run->guesses.literal[class_before(run->text, at)], 8, run->text[at], false);
    return run;
}

LzRun *lz_copy(const LzRun *run)
{
    LzRun *copy = with_text((Bytes){run->text, run->size});
    if (copy) {
        copy->repeat = run->repeat;
        copy->guesses = run->guesses;
    }
    return copy;
}

static ALWAYS_INLINE void append_copy(uint8_t *end, Item copy)
{
    const uint8_t *source = end - copy.distance;
    if (copy.distance >= copy.length)
        memcpy(end, source, copy.length);
    else
        for (uint32_t i = 0; i < copy.length; i++)
            end[i] = source[i];
}

/* A payload starts with this. After a missing block, its code alone would often give some wrong text. */
static uint8_t place_check(const LzRun *run) { return (uint8_t)(run->size % PLACE_CHECKS); }

/* The items up to `end`. In encoding, their text is already there. */
static ALWAYS_INLINE Status code_items(LzRun *run, Interval *interval, uint32_t end, bool decoding)
{
    Guesses *guesses = &run->guesses;
    uint8_t *text = run->text;
    Place place = AT_START;
    for (uint32_t at = run->size; at < end;) {
        Item item = decoding ? (Item){0, 0} : next_item(run->chains, (Bytes){text, end}, at, run->repeat);
        const Class before = class_before(text, at);
        if (decide(interval, &guesses->is_copy[place][before], item.distance > 0, decoding)) {
            item = code_copy(interval, guesses, place, run->repeat, end - at, item, decoding);
            if (!item.distance || item.distance > at || item.length > end - at)
                return DAMAGED;
            if (decoding)
                append_copy(text + at, item);
            at += item.length;
            run->repeat = item.distance;
            place = AFTER_COPY;
        } else {
            text[at] = (uint8_t)code_tree(interval, guesses->literal[before], 8, decoding ? 0 : text[at], decoding);
            at++;
            place = AFTER_LITERAL;
        }
    }
    run->size = end;
    return OK;
}

Status lz_encode(LzRun *run, Bytes text, uint8_t *out, size_t capacity, size_t *size)
{
    TRY(make_room(run, text.size));
    if (!run->chains && !(run->chains = chains_new()))
        return NO_MEMORY;
    memcpy(run->text + run->size, text.data, text.size);
    if (!capacity)
        return OUTPUT_FULL;
    out[0] = place_check(run);
    Interval interval = {.high = UINT64_MAX, .size = capacity - 1, .out = out + 1};
    TRY(code_items(run, &interval, run->size + (uint32_t)text.size, false));
    *size = 1 + write_end(&interval);
    return *size <= capacity ? OK : OUTPUT_FULL;
}

Status lz_decode(LzRun *run, Bytes payload, uint8_t *out, size_t size)
{
    if (run->chains || !payload.size || payload.data[0] != place_check(run))
        return DAMAGED;
    TRY(make_room(run, size));
    Interval interval = {.high = UINT64_MAX, .size = payload.size - 1, .in = payload.data + 1};
    read_bytes(&interval, 0, WINDOW_BYTES);
    TRY(code_items(run, &interval, run->size + (uint32_t)size, true));
    memcpy(out, run->text + run->size - size, size);
    return is_at_end(&interval) ? OK : DAMAGED;
}
