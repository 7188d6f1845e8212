/* Walking the trie.
 *
 * One walk is slow: each step waits for the one before, and the end of a symbol cannot be predicted. So several
 * lanes start at even distances, and note the longest match wherever they come. That is a fact about the place,
 * whether or not the true parse comes there. It nearly always does, because greedy parses soon fall in step.
 */
#include "parse.h"

enum { MIN_LANES_BYTES = 8 }; /* a shorter text is faster in one walk */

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

/* Invariant: `node` is where the text from `start` on leads, after as many bytes as its depth. */
typedef struct {
    size_t start;
    Node node;
} Lane;

/* `down` if its node is the child for `byte`, or else `again`. Compilers would make a branch of a plain choice. */
static ALWAYS_INLINE Lane choose(size_t byte, Lane down, Lane again)
{
#ifdef TUNED_FOR_X86_64
    __asm__("cmpb %b[byte], %b[node]; cmovne %[other_start], %[start]; cmovne %[other_node], %[node]"
            : [start] "+&r"(down.start), [node] "+&r"(down.node)
            : [byte] "r"(byte), [other_start] "r"(again.start), [other_node] "rm"(again.node)
            : "cc");
#else
    const uint64_t ended = -(uint64_t)(node_label(down.node) != byte); /* all ones, or 0 */
    down.start += (again.start - down.start) & (size_t)ended;
    down.node ^= (again.node ^ down.node) & ended;
#endif
    return down;
}

/* One byte further: the lane either goes one node down, or starts again behind its match. */
static ALWAYS_INLINE Lane advance(Lane lane, const Node *trie, Parse *parse)
{
    const Match match = node_match(lane.node);
    parse->matches[lane.start] = match;
    const size_t byte = parse->text[lane.start + node_depth(lane.node)];
    const size_t next = lane.start + match_size(match);
    return choose(byte, (Lane){lane.start, trie[node_base(lane.node) + byte]}, (Lane){next, trie[parse->text[next]]});
}

/* Invariant: a step takes a lane at most one byte further. */
static NEVER_INLINE void run_lanes(Lane *lanes, const Node *trie, Parse *parse, size_t steps)
{
    Lane copy[LANES]; /* in registers */
    memcpy(copy, lanes, sizeof copy);
    for (; steps; steps--) {
        UNROLL
        for (size_t i = 0; i < LANES; i++)
            copy[i] = advance(copy[i], trie, parse);
    }
    memcpy(lanes, copy, sizeof copy);
}

void find_matches(Parse *parse, const Node *trie, size_t size)
{
    parse->trie = trie;
    parse->size = size;
    memset(parse->matches, 0, (size + MAX_SYMBOL_BYTES + 1) * sizeof(Match));
    if (size < MIN_LANES_BYTES)
        return;
    const size_t share = (size + LANES - 1) / LANES;
    size_t budget = 2 * (share + OVERLAP_BYTES); /* of steps: it keeps the last lane within PARSE_SPACE */
    memset(parse->text + size, 0, (LANES - 1) * share + budget + 2 - size);

    Lane lanes[LANES];
    for (size_t i = 0; i < LANES; i++)
        lanes[i] = (Lane){i * share, trie[parse->text[i * share]]};
    /* Going back after a failed walk takes steps too, so run again for as far as the slowest lane is behind. */
    for (size_t steps = share + OVERLAP_BYTES; steps;) {
        run_lanes(lanes, trie, parse, steps);
        budget -= steps;
        size_t least = share;
        for (size_t i = 0; i < LANES; i++)
            least = min_size(least, lanes[i].start - i * share);
        steps = least + OVERLAP_BYTES < share ? min_size(budget, share - least + OVERLAP_BYTES) : 0;
    }
    for (size_t i = 0; i < LANES; i++)
        parse->matches[lanes[i].start] = 0; /* a longer one may follow */
    end_parse(parse, size);
}
