/* The router: a cheap guess at which code suits which words, made without loading any code.
 *
 * It is a naive Bayes classifier. The last few characters hash to a row, which holds a small cost for every code.
 * A route is the cheapest path through the codes (Viterbi), word by word, where each switch pays a penalty.
 *
 * The codes are padded to whole vectors, so that every loop over them is a few vector instructions. Padding
 * always costs the most, and so never beats a real code. A row holds the costs of the first half of the codes
 * in its bytes' low four bits and the rest in their high four: 128 codes then take one line of the cache.
 */
#include "../bits.h"
#include "../text.h"

enum {
    PAGE_BITS = 6,
    PAGES = (0x20000 >> PAGE_BITS) + 1,
    MAX_ORDER = 4,
    MAX_ROW_BITS = 16,
    MAX_COST = 15,
    WORD_CHARACTERS = 8,
    MAX_PENALTY = 255 - MAX_COST * WORD_CHARACTERS,
    POINT_BITS = 16, /* of each character in the history */
    COST_BITS = 4,
    WIDTH_STEP = 64,
    MAX_WIDTH = 256,
    ASCII_POINTS = 0x80,
};

enum { MARGIN_AT, SHORT_PENALTY_AT, LONG_PENALTY_AT, REGION_COUNT_AT, HEAD_BYTES = REGION_COUNT_AT + 2 };

#define MULTIPLIER UINT64_C(0x9E3779B97F4A7C15)

_Static_assert(MAX_COST * (SHORT_BYTES + 1) <= INT16_MAX, "a short text's total must fit");
_Static_assert(CHUNK_BYTES <= UINT16_MAX, "and so must a position in a chunk");

typedef struct {
    uint32_t first_row;
    uint8_t history_shift, row_shift;
} Region;

struct Router {
    unsigned codes, width;
    uint8_t margin, short_penalty, long_penalty;
    uint8_t priors[MAX_WIDTH];
    uint8_t folded[ASCII_POINTS];
    Region pages[PAGES];
    uint8_t *rows; /* aligned, within `space` */
    uint8_t space[];
};

static uint8_t fold_ascii(unsigned point)
{
    return (uint8_t)(is_capital(point) ? small_of[point] : point < ' ' ? ' ' : point - '0' < 10 ? '0' : point);
}

static unsigned read_u16(const uint8_t *p) { return p[0] | (unsigned)p[1] << 8; }

/* The number of rows, or 0 if a region is out of range. */
static size_t read_regions(Region *regions, const uint8_t *fields, size_t count)
{
    size_t rows = 1;
    for (size_t i = 0; i < count; i++) {
        const unsigned order = fields[2 * i], bits = fields[2 * i + 1];
        if (order < 1 || order > MAX_ORDER || bits > MAX_ROW_BITS)
            return 0;
        regions[i] = (Region){(uint32_t)rows, (uint8_t)(64 - POINT_BITS * order), (uint8_t)(MAX_ROW_BITS - bits)};
        rows += (size_t)1 << bits;
        if (rows > MAX_ROUTER_ROWS)
            return 0;
    }
    return rows;
}

static uint8_t cost_of(const uint8_t *costs, size_t rows, size_t codes, size_t code, size_t row)
{
    return code < codes ? costs[code * rows + row] : MAX_COST;
}

static void read_costs(Router *router, const uint8_t *costs, size_t rows)
{
    const size_t codes = router->codes, half = router->width / 2;
    for (size_t code = 0; code < router->width; code++)
        router->priors[code] = cost_of(costs, rows, codes, code, 0);
    for (size_t row = 0; row < rows; row++)
        for (size_t code = 0; code < half; code++) {
            const uint8_t low = cost_of(costs, rows, codes, code, row);
            const uint8_t high = cost_of(costs, rows, codes, half + code, row);
            router->rows[row * half + code] = (uint8_t)(high << COST_BITS | low);
        }
}

static bool is_in_range(Bytes content, size_t pages_at, size_t region_count)
{
    uint8_t cost_bits = 0;
    for (size_t at = pages_at + 2 * PAGES; at < content.size; at++)
        cost_bits |= content.data[at];
    for (size_t page = 0; page < PAGES; page++)
        if (read_u16(content.data + pages_at + 2 * page) >= region_count)
            return false;
    return cost_bits <= MAX_COST && content.data[SHORT_PENALTY_AT] <= MAX_PENALTY &&
           content.data[LONG_PENALTY_AT] <= MAX_PENALTY;
}

static Status read_router(Bytes content, unsigned codes, Region *regions, size_t region_count, Router **result)
{
    const size_t pages_at = HEAD_BYTES + 2 * region_count, costs_at = pages_at + 2 * PAGES;
    const size_t rows = content.size >= costs_at ? read_regions(regions, content.data + HEAD_BYTES, region_count) : 0;
    if (!rows || rows * codes != content.size - costs_at || !is_in_range(content, pages_at, region_count))
        return BAD_TABLE;
    const unsigned width = (codes + WIDTH_STEP - 1) / WIDTH_STEP * WIDTH_STEP;
    Router *router = *result = malloc(sizeof(Router) + rows * (width / 2) + CACHE_LINE);
    if (!router)
        return NO_MEMORY;
    router->codes = codes;
    router->width = width;
    router->margin = content.data[MARGIN_AT];
    router->short_penalty = content.data[SHORT_PENALTY_AT];
    router->long_penalty = content.data[LONG_PENALTY_AT];
    for (size_t page = 0; page < PAGES; page++)
        router->pages[page] = regions[read_u16(content.data + pages_at + 2 * page)];
    for (unsigned point = 0; point < ASCII_POINTS; point++)
        router->folded[point] = fold_ascii(point);
    router->rows = router->space + (-(uintptr_t)router->space & (CACHE_LINE - 1));
    read_costs(router, content.data + costs_at, rows);
    return OK;
}

Status router_read(Bytes content, unsigned codes, Router **router)
{
    const size_t region_count = content.size >= HEAD_BYTES ? read_u16(content.data + REGION_COUNT_AT) : 0;
    Region *regions = malloc((region_count + 1) * sizeof(Region));
    const Status status = regions ? read_router(content, codes, regions, region_count, router) : NO_MEMORY;
    free(regions);
    return status;
}

/* A character as the router sees it. */
typedef struct {
    size_t size, page;
    uint16_t point; /* its low bits */
    bool is_space, is_capital;
} Folded;

static ALWAYS_INLINE Folded read_folded(const Router *router, Bytes text, size_t at)
{
    const uint8_t lead = text.data[at];
    if (lead < ASCII_POINTS) {
        const uint8_t point = router->folded[lead];
        return (Folded){1, point >> PAGE_BITS, point, point == ' ', lead - (unsigned)'A' <= 'Z' - 'A'};
    }
    const Character character = read_character(text.data + at, text.size - at);
    const bool capital = is_capital(character.point);
    const uint32_t point = capital ? small_of[character.point] : character.point;
    return (Folded){character.size, min_size(point >> PAGE_BITS, PAGES - 1), (uint16_t)point, false, capital};
}

/* Invariant: `history` holds the last MAX_ORDER characters, and the open word is full at `word_end` of them. */
static ALWAYS_INLINE void read_words(const Router *router, Bytes text, size_t width, Words *words)
{
    const uint8_t *const rows = router->rows;
    const uint32_t row_bytes = (uint32_t)width / 2;
    uint64_t history = ' ';
    size_t count = 0, characters = 0, word_end = 0, page = 0, capitals = 0;
    for (size_t at = 0; at < text.size; characters++) {
        /* Written every time and kept only sometimes: where words end is too hard to predict. */
        words->starts[count] = (uint16_t)at;
        words->first_rows[count] = (uint16_t)characters;
        const Folded character = read_folded(router, text, at);
        at += character.size;
        capitals += character.is_capital;
        const size_t starts_word = (characters == word_end) | character.is_space;
        count += starts_word;
        word_end += (characters + WORD_CHARACTERS - word_end) & -starts_word;
        /* Digits, spaces and stops are in page 0, and belong to the script around them. */
        page = character.page | (page & -(size_t)!character.page);
        const Region *region = &router->pages[page];
        history = history << POINT_BITS | character.point;
        const uint64_t hash = (history << region->history_shift >> region->history_shift) * MULTIPLIER;
        const uint32_t row = region->first_row + (uint32_t)(hash >> (64 - MAX_ROW_BITS) >> region->row_shift);
        words->rows[characters] = row * row_bytes;
        PREFETCH(rows + row * row_bytes);
        PREFETCH(rows + row * row_bytes + row_bytes - 1);
    }
    words->first_rows[count] = (uint16_t)characters;
    words->count = count;
    words->capitals = capitals;
}

/* No byte of a word's cost can carry, so any integer or vector adds as many codes as it has bytes. */
#if defined(__GNUC__)
typedef uint64_t Sums __attribute__((vector_size(WIDTH_STEP / 2)));
#else
typedef uint64_t Sums;
#endif

/* A union, since GCC would copy the sums in halves, and a processor is slow to read those back as one. */
typedef union {
    Sums sums[MAX_WIDTH / sizeof(Sums)];
    uint8_t of_code[MAX_WIDTH];
} Costs;

/* The sum of the low halves is that of the whole bytes, less that of the high halves. The carries cancel. */
static ALWAYS_INLINE void cost_of_word(const Router *router, const Words *words, size_t word, size_t width,
                                       Costs *costs)
{
    const uint64_t low_bits = UINT64_MAX / 0xFF * MAX_COST;
    const size_t parts = width / 2 / sizeof(Sums);
    Sums wholes[MAX_WIDTH / 2 / sizeof(Sums)], highs[MAX_WIDTH / 2 / sizeof(Sums)], both;
    for (size_t part = 0; part < parts; part++)
        wholes[part] = highs[part] = (Sums){0};
    for (size_t i = words->first_rows[word]; i < words->first_rows[word + 1]; i++)
        for (size_t part = 0; part < parts; part++) {
            memcpy(&both, router->rows + words->rows[i] + part * sizeof both, sizeof both);
            wholes[part] += both;
            highs[part] += both >> COST_BITS & low_bits;
        }
    for (size_t part = 0; part < parts; part++) {
        costs->sums[part] = wholes[part] - (highs[part] << COST_BITS);
        costs->sums[parts + part] = highs[part];
    }
}

/* One step of Viterbi: how far each code is behind the best, after one more word. */
static ALWAYS_INLINE void relax(const uint8_t *restrict before, const uint8_t *restrict costs, uint8_t penalty,
                                size_t width, uint8_t *restrict after)
{
    uint8_t best = UINT8_MAX;
    for (size_t code = 0; code < width; code++) {
        after[code] = (uint8_t)((before[code] < penalty ? before[code] : penalty) + costs[code]);
        best = after[code] < best ? after[code] : best;
    }
    for (size_t code = 0; code < width; code++)
        after[code] = (uint8_t)(after[code] - best);
}

static ALWAYS_INLINE void pick_candidates(const Router *router, const int16_t *totals, size_t width,
                                          Candidates *candidates)
{
    int16_t best = INT16_MAX;
    for (size_t code = 0; code < width; code++)
        best = totals[code] < best ? totals[code] : best;
    uint8_t close[MAX_WIDTH];
    for (size_t code = 0; code < width; code++)
        close[code] = totals[code] - best <= router->margin;

    size_t count = 0;
    unsigned ranked[CANDIDATES + 1];
    for (const uint8_t *p = memchr(close, true, router->codes); p;) {
        const unsigned code = (unsigned)(p - close);
        size_t place = count;
        for (; place && totals[ranked[place - 1]] > totals[code]; place--)
            ranked[place] = ranked[place - 1];
        ranked[place] = code;
        count += count < CANDIDATES;
        p = memchr(p + 1, true, router->codes - code - 1);
    }
    candidates->count = count;
    for (size_t i = 0; i < count; i++)
        candidates->codes[i] = ranked[i];
}

static uint16_t leader(const uint8_t *lags, size_t codes)
{
    const uint8_t *level = memchr(lags, 0, codes);
    return level ? (uint16_t)(level - lags) : 0;
}

static void trace_back(const Router *router, const Words *words, const uint8_t *trellis, uint8_t penalty, Route *route)
{
    /* Row i of the trellis is the state before word i. */
    uint16_t code = leader(trellis + words->count * router->width, router->codes);
    size_t first = CHUNK_BYTES + 1;
    for (size_t word = words->count; word-- > 1;) {
        const uint8_t *lags = trellis + word * router->width;
        if (lags[code] > penalty) {
            route->segments[--first] = (Segment){words->starts[word], code};
            code = leader(lags, router->codes);
        }
    }
    route->segments[--first] = (Segment){0, code};
    route->count = CHUNK_BYTES + 1 - first;
    memmove(route->segments, route->segments + first, route->count * sizeof route->segments[0]);
}

typedef struct {
    Bytes text; /* not empty, if a route is wanted */
    uint8_t penalty;
    int current;
    Candidates *candidates;
    Route *route;
    Words *words;
} Query;

static ALWAYS_INLINE Status search_width(const Router *router, const Query *query, size_t width)
{
    Words *words = query->words;
    read_words(router, query->text, width, words);
    Costs costs;
    const size_t trellis_bytes = query->route ? (words->count + 1) * width : 0;
    uint8_t *trellis = trellis_bytes <= sizeof words->trellis ? words->trellis : malloc(trellis_bytes);
    if (!trellis)
        return NO_MEMORY;

    int16_t totals[MAX_WIDTH];
    for (size_t code = 0; code < width; code++)
        totals[code] = trellis[code] = router->priors[code];
    if (query->current != NO_CODE) {
        memset(trellis, query->penalty, width);
        trellis[query->current] = 0;
    }
    for (size_t word = 0; word < words->count; word++) {
        cost_of_word(router, words, word, width, &costs);
        if (query->candidates)
            for (size_t code = 0; code < width; code++)
                totals[code] = (int16_t)(totals[code] + costs.of_code[code]);
        if (query->route)
            relax(trellis + word * width, costs.of_code, query->penalty, width, trellis + (word + 1) * width);
    }
    if (query->candidates)
        pick_candidates(router, totals, width, query->candidates);
    if (query->route)
        trace_back(router, words, trellis, query->penalty, query->route);
    if (trellis != words->trellis)
        free(trellis);
    return OK;
}

static ALWAYS_INLINE Status search_loop(const Router *router, const Query *query)
{
    /* With the width a constant, a row stays in registers. These are the widths of the built-in tables. */
    if (router->width == 2 * WIDTH_STEP)
        return search_width(router, query, 2 * WIDTH_STEP);
    if (router->width == 3 * WIDTH_STEP)
        return search_width(router, query, 3 * WIDTH_STEP);
    return search_width(router, query, router->width);
}

FOR_EACH_CPU(Status, search, (const Router *router, const Query *query), (router, query))

Status route_short(const Router *router, Words *words, Bytes text, Candidates *candidates, Route *route)
{
    return search(router, &(Query){text, router->short_penalty, NO_CODE, candidates, route, words});
}

Status route_long(const Router *router, Words *words, Bytes text, int current, Route *route)
{
    return search(router, &(Query){text, router->long_penalty, current, NULL, route, words});
}
