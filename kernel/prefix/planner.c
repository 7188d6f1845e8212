/* The encoder's choices: where a text is cut into parts, and how each part opens.
 *
 * No decoder depends on them. But the choices of `plan_text` must never change: databases keep indexes on messages,
 * and compare their bytes. Only those for the blocks of frames may be tuned: `plan_line`, and `put_block` in encode.c.
 */
#include "symbols.h"
#include "../text.h"

enum { WORD_SEARCH_BYTES = 64, PROBE_BYTES = 48, PROBES = 3, GUESS_BYTES = 32 };

Status plan_add(Plan *plan, Span span)
{
    if (plan->count == plan->capacity) {
        Span *spans = malloc(2 * plan->capacity * sizeof(Span));
        if (!spans)
            return NO_MEMORY;
        memcpy(spans, plan->spans, plan->count * sizeof(Span));
        plan_free(plan);
        plan->spans = spans;
        plan->capacity *= 2;
    }
    plan->spans[plan->count++] = span;
    return OK;
}

void plan_free(Plan *plan)
{
    if (plan->spans != plan->few)
        free(plan->spans);
}

/* Of one code's openings, the nearest to the text's style, and then the one with the longest ending. */
static const Opening *best_opening(const Openings *all, unsigned code, Bytes text, Style style)
{
    uint32_t shapes = all->shapes[code] & (shapes_of(PLAIN) | shapes_of(SPACED) | shapes_of(style));
    /* The lowest bit is for the plain opening, which always fits. */
    for (unsigned shape; (shape = highest_bit(shapes)); shapes ^= 1u << shape) {
        const size_t size = shape % STYLE_SHAPES;
        if (size > text.size)
            continue;
        const size_t slot = opening_slot(all, opening_key(code, shape, slice(text, text.size - size, text.size)));
        if (all->slots[slot])
            return &all->openings[all->slots[slot] - 1];
    }
    return plain_opening(all, code);
}

const Opening *opening_for(const Openings *all, unsigned code, Bytes text)
{
    const Opening *plain = plain_opening(all, code), *last = plain_opening(all, code + 1) - 1;
    return last == plain ? plain : best_opening(all, code, text, last->style > SPACED ? style_of(text) : SPACED);
}

/* Give the span the cheapest of the candidates, which the router has just named for it.
 * With `bits` NULL, a lone candidate need not be measured. */
static Status trial(Table *table, Bytes text, const Candidates *candidates, Span *span, size_t *bits)
{
    const Bytes piece = slice(text, span->start, span->end);
    const Style style = table->workspace->words.capitals <= FEW_CAPITALS ? style_of_start(piece) : style_of(piece);
    size_t least = SIZE_MAX;
    for (size_t i = candidates->count; i-- > 0;) { /* the likeliest comes last, and wins a tie */
        const Opening *opening = best_opening(table->openings, candidates->codes[i], piece, style);
        size_t size = 0;
        if (bits || candidates->count > 1)
            TRY(part_bits(table, opening, piece, &size));
        if (size <= least) {
            least = size;
            span->opening = opening;
            span->code = opening->code;
        }
    }
    if (bits)
        *bits = least;
    return OK;
}

static unsigned gap_at(uint8_t byte)
{
    for (unsigned gap = 1; gap < 1 << GAP_BITS; gap++)
        if (GAPS[gap].data[0] == byte)
            return gap;
    return 0;
}

/* A part for each segment of the route, and the bits that they take together. */
static Status plan_parts(Table *table, Bytes text, const Route *route, Plan *plan, size_t *total)
{
    for (size_t i = 0; i < route->count; i++) {
        const bool last = i + 1 == route->count;
        const size_t cut = route->segments[i].start, end = last ? text.size : route->segments[i + 1].start;
        const unsigned gap = cut ? gap_at(text.data[cut]) : 0;
        Span span = {.start = cut + GAPS[gap].size, .end = end, .gap = gap};
        Candidates candidates;
        size_t bits;
        TRY(route_short(table->cache->router, &table->workspace->words, slice(text, span.start, end), &candidates,
                        NULL));
        TRY(trial(table, text, &candidates, &span, &bits));
        TRY(plan_add(plan, span));
        *total += bits + (last ? 0 : codeword_length(table->cache->encode_tables[span.code]->switch_) + GAP_BITS);
    }
    return OK;
}

/* Every bit counts in a short text, so the router only names candidates, and real sizes decide. */
static Status plan_short(Table *table, Bytes text, Route *route, Plan *plan)
{
    if (!table->cache->router || !text.size)
        return plan_add(plan, (Span){.end = text.size, .opening = opening_for(table->openings, BASE, text)});
    Candidates candidates;
    Span whole = {.end = text.size};
    size_t whole_bits = 0, parts_bits = 0;
    TRY(route_short(table->cache->router, &table->workspace->words, text, &candidates, route));
    const bool mixed = route->count > 1;
    TRY(trial(table, text, &candidates, &whole, mixed ? &whole_bits : NULL));
    if (mixed)
        TRY(plan_parts(table, text, route, plan, &parts_bits));
    if (parts_bits < whole_bits)
        return OK;
    plan->count = 0;
    return plan_add(plan, whole);
}

static size_t character_start(Bytes text, size_t at)
{
    const size_t floor = at - min_size(at, MAX_CHARACTER_BYTES - 1);
    while (floor < at && at < text.size && is_continuation(text.data[at]))
        at--;
    return at;
}

size_t chunk_end(Bytes text, size_t start, size_t most)
{
    if (text.size - start <= most)
        return text.size;
    const size_t limit = start + most;
    for (size_t at = limit; at-- > limit - WORD_SEARCH_BYTES;)
        if (text.data[at] == ' ')
            return at;
    return character_start(text, limit);
}

typedef uint8_t Sample[PROBES * (PROBE_BYTES + MAX_CHARACTER_BYTES)];

/* Three probes, from a third of the way in to the very end. */
static Bytes take_sample(Bytes chunk, Sample sample)
{
    if (chunk.size <= (PROBES + 1) * PROBE_BYTES)
        return chunk;
    size_t size = 0;
    for (size_t third = 1; third <= PROBES; third++) {
        const size_t end = chunk.size * third / PROBES;
        const Bytes probe = slice(chunk, character_start(chunk, end - PROBE_BYTES), character_start(chunk, end));
        memcpy(sample + size, probe.data, probe.size);
        size += probe.size;
    }
    return (Bytes){sample, size};
}

Status keeps_code(Table *table, Bytes chunk, unsigned code, bool *keeps)
{
    *keeps = true;
    if (!table->cache->router)
        return OK;
    Sample sample;
    Route *route = &table->workspace->route;
    TRY(route_long(table->cache->router, &table->workspace->words, take_sample(chunk, sample), (int)code, route));
    *keeps = route->count == 1 && route->segments[0].code == code;
    return OK;
}

Status plan_chunk(Table *table, Bytes text, size_t start, size_t end, int current, Plan *plan)
{
    Route *route = &table->workspace->route;
    if (table->cache->router)
        TRY(route_long(table->cache->router, &table->workspace->words, slice(text, start, end), current, route));
    for (size_t i = 0; i < route->count; i++) {
        const Segment segment = route->segments[i];
        const Opening *opening = segment.code == current ? NULL : plain_opening(table->openings, segment.code);
        const size_t stop = i + 1 < route->count ? start + route->segments[i + 1].start : end;
        TRY(plan_add(plan, (Span){start + segment.start, stop, opening, segment.code, 0}));
        current = segment.code;
    }
    return OK;
}

/* Chunk by chunk, so that only those that change their code are routed in full. */
static Status plan_long(Table *table, Bytes text, Plan *plan)
{
    TRY(plan_chunk(table, text, 0, chunk_end(text, 0, CHUNK_BYTES), NO_CODE, plan));
    while (last_span(plan).end < text.size) {
        const Span last = last_span(plan);
        const Span next = {.start = last.end, .end = chunk_end(text, last.end, CHUNK_BYTES), .code = last.code};
        bool keeps;
        TRY(keeps_code(table, slice(text, next.start, next.end), next.code, &keeps));
        TRY(keeps ? plan_add(plan, next) : plan_chunk(table, text, next.start, next.end, (int)next.code, plan));
    }
    return OK;
}

Status plan_begin(Table *table, Plan *plan)
{
    plan->spans = plan->few;
    plan->count = 0;
    plan->capacity = sizeof plan->few / sizeof(Span);
    if (!table->cache->router_known)
        TRY(table->load(table, ROUTER, 0));
    if (!table->workspace)
        table->workspace = malloc(sizeof(Workspace));
    if (!table->workspace)
        return NO_MEMORY;
    table->workspace->parsed_opening = NULL;
    table->workspace->route.count = 1;
    table->workspace->route.segments[0] = (Segment){0, BASE}; /* the route of a table without a router */
    return OK;
}

Status plan_text(Table *table, Bytes text, Plan *plan)
{
    TRY(plan_begin(table, plan));
    return text.size <= SHORT_BYTES ? plan_short(table, text, &table->workspace->route, plan)
                                    : plan_long(table, text, plan);
}

/* A line takes the router's word. To try its candidates takes up to twice as long. */
Status plan_line(Table *table, Bytes text, Plan *plan)
{
    TRY(plan_begin(table, plan));
    Route *route = &table->workspace->route;
    if (table->cache->router)
        TRY(route_long(table->cache->router, &table->workspace->words, text, NO_CODE, route));
    for (size_t i = 0; i < route->count; i++) {
        const size_t cut = route->segments[i].start;
        const size_t end = i + 1 < route->count ? route->segments[i + 1].start : text.size;
        const unsigned gap = cut ? gap_at(text.data[cut]) : 0, code = route->segments[i].code;
        const Bytes piece = slice(text, cut + GAPS[gap].size, end);
        const Opening *opening = opening_for(table->openings, code, piece);
        TRY(plan_add(plan, (Span){end - piece.size, end, opening, code, gap}));
    }
    return OK;
}

Status guess_code(Table *table, Bytes text, unsigned *code)
{
    Plan plan;
    Candidates candidates = {1, {BASE}};
    TRY(plan_begin(table, &plan));
    const Bytes probe = slice(text, character_start(text, text.size - min_size(text.size, GUESS_BYTES)), text.size);
    if (table->cache->router)
        TRY(route_short(table->cache->router, &table->workspace->words, probe, &candidates, NULL));
    *code = candidates.codes[0];
    return OK;
}
