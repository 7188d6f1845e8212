/* Where a text is cut into parts, and how each part opens: planner.py. */
#include <stdlib.h>

#include "bits.h"
#include "text.h"

enum { WORD_SEARCH_BYTES = 64, PROBE_BYTES = 48, PROBES = 3 };

static Bytes slice(Bytes text, size_t start, size_t end) { return (Bytes){text.data + start, end - start}; }

static Status add_span(Plan *plan, Span span)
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

static bool ends_with(Bytes text, const Opening *opening)
{
    const size_t size = opening->ending_size;
    for (size_t i = 1; i <= size; i++)
        if (i > text.size || text.data[text.size - i] != opening->ending[size - i])
            return false;
    return true;
}

static const Opening *best_opening(const Openings *table, unsigned code, Bytes text, Style style)
{
    const Opening *best = &table->openings[table->first[code]], *end = &table->openings[table->first[code + 1]];
    /* They ascend by style, and the first always fits. */
    for (const Opening *opening = best + 1; opening < end; opening++)
        if ((opening->style <= SPACED || opening->style == style) && ends_with(text, opening) &&
            (opening->style > best->style || opening->ending_size > best->ending_size))
            best = opening;
    return best;
}

/* Give the span the cheapest of the candidates. With `bits` NULL, a lone candidate need not be priced. */
static Status trial(Table *table, Bytes text, const Candidates *candidates, Span *span, size_t *bits)
{
    const Bytes piece = slice(text, span->start, span->end);
    const Style style = style_of(piece);
    size_t least = SIZE_MAX;
    for (size_t i = 0; i < candidates->count; i++) {
        const Opening *opening = best_opening(table->openings, candidates->codes[i], piece, style);
        size_t size = 0;
        const Status status = bits || candidates->count > 1 ? price_part(table, opening, piece, &size) : OK;
        if (status)
            return status;
        if (size < least)
            least = size, span->opening = opening, span->code = opening->code;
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

/* A part for each stay of the route, and the bits that they take together. */
static Status plan_parts(Table *table, Bytes text, const Route *route, Plan *plan, size_t *total)
{
    for (size_t i = 0; i < route->stay_count; i++) {
        const bool last = i + 1 == route->stay_count;
        const size_t cut = route->stays[i].start, end = last ? text.size : route->stays[i + 1].start;
        const unsigned gap = cut ? gap_at(text.data[cut]) : 0;
        Span span = {.start = cut + GAPS[gap].size, .end = end, .gap = gap};
        Candidates candidates;
        size_t bits;
        Status status;
        if ((status = route_short(table->shelf->router, slice(text, span.start, end), &candidates, NULL)) ||
            (status = trial(table, text, &candidates, &span, &bits)) || (status = add_span(plan, span)))
            return status;
        *total += bits + (last ? 0 : codeword_length(table->shelf->spellers[span.code]->switch_) + GAP_BITS);
    }
    return OK;
}

static Status plan_short(Table *table, Bytes text, Route *route, Plan *plan)
{
    Candidates candidates = {1, {BASE}};
    Span whole = {.end = text.size};
    size_t whole_bits = 0, parts_bits = 0;
    Status status;
    if (table->shelf->router && text.size && (status = route_short(table->shelf->router, text, &candidates, route)))
        return status;
    const bool mixed = route->stay_count > 1;
    if ((status = trial(table, text, &candidates, &whole, mixed ? &whole_bits : NULL)) ||
        (mixed && (status = plan_parts(table, text, route, plan, &parts_bits))) || parts_bits < whole_bits)
        return status;
    plan->count = 0;
    return add_span(plan, whole);
}

static size_t character_start(Bytes text, size_t at)
{
    const size_t floor = at - min_size(at, MAX_CHARACTER_BYTES - 1);
    while (floor < at && at < text.size && is_continuation(text.data[at]))
        at--;
    return at;
}

static size_t stretch_end(Bytes text, size_t start)
{
    if (text.size - start <= STRETCH_BYTES)
        return text.size;
    const size_t limit = start + STRETCH_BYTES;
    for (size_t at = limit; at-- > limit - WORD_SEARCH_BYTES;)
        if (text.data[at] == ' ')
            return at;
    return character_start(text, limit);
}

typedef uint8_t Probe[PROBES * (PROBE_BYTES + MAX_CHARACTER_BYTES)];

static Bytes take_probe(Bytes stretch, Probe probe)
{
    if (stretch.size <= (PROBES + 1) * PROBE_BYTES)
        return stretch;
    size_t size = 0;
    for (size_t third = 1; third <= PROBES; third++) {
        const size_t end = stretch.size * third / PROBES;
        const Bytes window = slice(stretch, character_start(stretch, end - PROBE_BYTES), character_start(stretch, end));
        memcpy(probe + size, window.data, window.size);
        size += window.size;
    }
    return (Bytes){probe, size};
}

static Status route_stretch(const Router *router, Bytes stretch, int current, Route *route)
{
    if (current != NO_CODE) {
        Probe probe;
        const Status status = route_long(router, take_probe(stretch, probe), current, route);
        if (status || (route->stay_count == 1 && route->stays[0].code == current))
            return status;
    }
    return route_long(router, stretch, current, route);
}

static Status plan_long(Table *table, Bytes text, Route *route, Plan *plan)
{
    const Router *router = table->shelf->router;
    int current = NO_CODE;
    Status status = OK;
    for (size_t start = 0, end; !status && start < text.size; start = end) {
        end = stretch_end(text, start);
        if (router)
            status = route_stretch(router, slice(text, start, end), current, route);
        for (size_t i = 0; !status && i < route->stay_count; i++) {
            const uint16_t code = route->stays[i].code;
            const Opening *plain = &table->openings->openings[table->openings->first[code]];
            const size_t stop = i + 1 < route->stay_count ? start + route->stays[i + 1].start : end;
            status = add_span(plan, (Span){start + route->stays[i].start, stop, code == current ? NULL : plain, code, 0});
            current = code;
        }
    }
    return status;
}

Status plan_text(Table *table, Bytes text, Plan *plan)
{
    plan->spans = plan->few, plan->count = 0, plan->capacity = sizeof plan->few / sizeof(Span);
    if (!table->shelf->router_known && !table->load(table, ROUTER, 0))
        return LOAD_FAILED;
    Route route; /* without a router, everything stays in the base code */
    route.stay_count = 1, route.stays[0].start = 0, route.stays[0].code = BASE;
    return (text.size <= SHORT_BYTES ? plan_short : plan_long)(table, text, &route, plan);
}
