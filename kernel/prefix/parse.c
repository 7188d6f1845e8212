/* Walking the trie.
 *
 * One walk is slow: each step waits for the one before, and the end of a symbol cannot be predicted. So several
 * lanes start at even distances, and note the longest match wherever they come. That is a fact about the place,
 * whether or not the true parse comes there. It nearly always does, because greedy parses soon fall in step.
 */
#include "parse.h"

enum {
    MIN_LANES_BYTES = 8, /* a shorter text is faster in one walk */
    /* A text up to this size is too short to bring its trie into the cache, so most of its time goes to waiting. */
    MAX_COLD_BYTES = 256,
    COLD_LANES = 5,
    /* How far its last lane may read past its end: the shares are rounded up, and that lane may take two. */
    MAX_COLD_TAIL_BYTES = COLD_LANES + MAX_COLD_BYTES / COLD_LANES + 2 * OVERLAP_BYTES + 2,
    /* The trie is built depth first, so the nodes below a node mostly lie in these lines of the cache around it. */
    LINES_BEFORE = 1,
    LINES_AFTER = 4,
};

Match longest_match(const Node *trie, Bytes text)
{
    Node node = trie[text.data[0]];
    for (size_t at = 1; at < text.size; at++) {
        const Node child = trie[node_base(node) + text.data[at]];
        if (node_label(child) != text.data[at])
            break;
        node = child;
    }
    return node_match(node);
}

/* Invariant: `node` is where the text up to and with `at` leads, from as many bytes before that as its depth. */
typedef struct {
    size_t at;
    Node node;
} Lane;

/* Each lane runs on into the next one's share, and in a short text that is much of the work. */
static inline size_t lane_count(bool cold) { return cold ? COLD_LANES : LANES; }

static inline size_t lane_start(Lane lane) { return lane.at - node_depth(lane.node); }

/* `down` if its node is the child for `byte`; and then the match is not yet known, so its `place` becomes one that
 * is never read. Otherwise `again`. Compilers would make a branch of a plain choice. */
static ALWAYS_INLINE Lane choose(size_t byte, Lane down, Lane again, size_t *place)
{
    static const size_t nowhere = PARSE_SPACE - 1;
#ifdef TUNED_FOR_X86_64
    __asm__("cmpb %b[byte], %b[node]; cmovne %[other_at], %[at]; cmovne %[other_node], %[node];"
            "cmove %[nowhere], %[place]"
            : [at] "+&r"(down.at), [node] "+&r"(down.node), [place] "+&r"(*place)
            : [byte] "r"(byte), [other_at] "r"(again.at), [other_node] "rm"(again.node), [nowhere] "m"(nowhere)
            : "cc");
#else
    const uint64_t ended = -(uint64_t)(node_label(down.node) != byte); /* all ones, or 0 */
    down.at += (again.at - down.at) & (size_t)ended;
    down.node ^= (again.node ^ down.node) & ended;
    *place = nowhere + ((*place - nowhere) & (size_t)ended);
#endif
    return down;
}

static ALWAYS_INLINE void prefetch_around(const Node *node)
{
    const uintptr_t first = (uintptr_t)node - LINES_BEFORE * CACHE_LINE; /* it may lie outside the trie */
    UNROLL
    for (size_t line = 0; line <= LINES_BEFORE + LINES_AFTER; line++)
        if (line != LINES_BEFORE)
            PREFETCH((const void *)(first + line * CACHE_LINE));
}

/* One byte further: the lane either goes one node down, or notes its match and starts again behind it. */
static ALWAYS_INLINE Lane advance(Lane lane, const Node *trie, Parse *parse, bool cold)
{
    const Match match = node_match(lane.node);
    size_t place = lane_start(lane);
    const size_t byte = parse->text[lane.at + 1], next = place + match_size(match);
    const Node *child = &trie[node_base(lane.node) + byte];
    lane = choose(byte, (Lane){lane.at + 1, *child}, (Lane){next, trie[parse->text[next]]}, &place);
    if (cold)
        prefetch_around(child);
    parse->matches[place] = match;
    return lane;
}

/* Invariant: a step takes a lane at most one byte further. */
static ALWAYS_INLINE void step_lanes(Lane *lanes, const Node *trie, Parse *parse, size_t steps, bool cold)
{
    Lane copy[LANES]; /* in registers. With memcpy, wide loads would wait for the narrow stores before them. */
    UNROLL
    for (size_t i = 0; i < lane_count(cold); i++)
        copy[i] = lanes[i];
    for (; steps; steps--) {
        UNROLL
        for (size_t i = 0; i < lane_count(cold); i++)
            copy[i] = advance(copy[i], trie, parse, cold);
    }
    UNROLL
    for (size_t i = 0; i < lane_count(cold); i++)
        lanes[i] = copy[i];
}

static NEVER_INLINE void run_lanes(Lane *lanes, const Node *trie, Parse *parse, size_t steps)
{
    step_lanes(lanes, trie, parse, steps, false);
}

static NEVER_INLINE void run_cold_lanes(Lane *lanes, const Node *trie, Parse *parse, size_t steps)
{
    step_lanes(lanes, trie, parse, steps, true);
}

static ALWAYS_INLINE void walk_text(Parse *parse, const Node *trie, size_t size, bool cold)
{
    const size_t count = lane_count(cold), share = (size + count - 1) / count;
    size_t budget = 2 * (share + OVERLAP_BYTES); /* of steps: it keeps the last lane within PARSE_SPACE */
    const size_t most_read = (count - 1) * share + budget + 2;
    memset(parse->text + size, 0, cold ? MAX_COLD_TAIL_BYTES : most_read - size); /* a fixed size is faster */

    Lane lanes[LANES];
    for (size_t i = 0; i < count; i++)
        lanes[i] = (Lane){i * share, trie[parse->text[i * share]]};
    /* Going back after a failed walk takes steps too, so run again for as far as the slowest lane is behind. */
    for (size_t steps = share + OVERLAP_BYTES; steps;) {
        (cold ? run_cold_lanes : run_lanes)(lanes, trie, parse, steps);
        budget -= steps;
        size_t least = share;
        for (size_t i = 0; i < count; i++)
            least = min_size(least, lane_start(lanes[i]) - i * share);
        steps = least + OVERLAP_BYTES < share ? min_size(budget, share - least + OVERLAP_BYTES) : 0;
    }
}

void find_matches(Parse *parse, const Node *trie, size_t size)
{
    parse->trie = trie;
    memset(parse->matches, 0, (size + MAX_SYMBOL_BYTES + 1) * sizeof(Match));
    if (size > MAX_COLD_BYTES)
        walk_text(parse, trie, size, false);
    else if (size >= MIN_LANES_BYTES)
        walk_text(parse, trie, size, true);
    end_parse(parse, size);
}
