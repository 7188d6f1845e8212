/* The encoder's choices: which code a stretch of text gets, and which leaves spell it.
 * They may change, but for what `add_symbols` makes of a row.
 *
 * A code's words are in small letters, and start with a space. With a mark, "\nThe" is the word " the" too.
 */
#include "../prefix/symbols.h"
#include "../text.h"
#include "adaptive.h"

/* About what each costs. */
enum { MARK_BITS = 5, LITERAL_BITS = 10, LITERAL_BYTE_BITS = 6, SWITCH_BITS = 20 };
enum { LINE_SEARCH_BYTES = 16, BINARY_SAMPLE_BYTES = 512 };

typedef struct {
    Match match;
    Mark mark;
    size_t size; /* of its text; 0 if no symbol fits */
} Choice;

static bool is_ascii_letter(uint32_t point) { return (point | 32) - 'a' < 26; }

/* After a sign, or as in camelCase. The two lead bytes are those of most quotation marks. */
static bool may_start_word(Bytes text, size_t at, Character first)
{
    const uint8_t *p = text.data + at, before = at ? p[-1] : '\n';
    const bool after_quote = (at > 2 && p[-3] == 0xE2) || (at > 1 && p[-2] == 0xC2);
    const bool after_sign = before < 0x80 ? !is_ascii_letter(before) : after_quote;
    if (is_capital(first.point))
        return after_sign || before >= 'a';
    return after_sign && (first.point >= 0x80 || is_ascii_letter(first.point));
}

/* The symbol, with or without a mark, that spells the most of the text. */
static ALWAYS_INLINE Choice longest(const Node *trie, Bytes text, size_t at, size_t end)
{
    const Bytes rest = slice(text, at, min_size(end, at + MAX_SYMBOL_BYTES));
    const Match plain = longest_match(trie, rest);
    Choice best = {plain, NO_MARK, is_symbol(plain) ? match_size(plain) : 0};
    const size_t spaced = rest.data[0] == ' ' && rest.size > 1;
    const Character first = read_character(rest.data + spaced, rest.size - spaced);
    const bool capital = is_capital(first.point), joinable = !spaced && may_start_word(text, at, first);
    for (Mark mark = CAPITAL; mark <= JOINED_CAPITAL && (capital || joinable); mark++) {
        const size_t joined = mark != CAPITAL;
        if ((mark != JOINED && !capital) || (joined && !joinable))
            continue;
        uint8_t word[1 + MAX_SYMBOL_BYTES] = {' '};
        memcpy(word + 1, rest.data, rest.size);
        swap_case(word + 1 + spaced, rest.size - spaced, mark == JOINED ? PLAIN : SENTENCE);
        const Match match = longest_match(trie, (Bytes){word + 1 - joined, rest.size + joined});
        const size_t size = match_size(match) - joined;
        /* On a tie, a word of three letters is better off as the symbol that it usually is. */
        if (is_symbol(match) && size > 1 && size >= spaced + first.size && size + (size >= 3) > best.size)
            best = (Choice){match, mark, size};
    }
    return best;
}

static void add(Leaves *leaves, size_t leaf) { leaves->items[leaves->count++] = (Leaf)leaf; }

static void add_bytes(Leaves *leaves, Bytes bytes)
{
    for (size_t i = 0; i < bytes.size; i++)
        add(leaves, (size_t)FIRST_SYMBOL + bytes.data[i]);
}

static void add_switch(Leaves *leaves, unsigned code)
{
    add(leaves, SWITCH);
    add(leaves, FIRST_SYMBOL + code);
    leaves->code = (int)code;
}

/* Add the leaves of a span in the current code, and say about how many bits they take before any learning. */
static Status add_symbols(Table *table, Bytes text, size_t at, size_t end, Leaves *leaves, size_t *bits)
{
    const EncodeTable *lookup;
    const Tree *tree;
    TRY(get_encode_table(table, (unsigned)leaves->code, &lookup));
    TRY(get_tree(table, (unsigned)leaves->code, &tree));
    for (size_t size; at < end; at += size) {
        const Choice choice = longest(lookup->trie, text, at, end);
        size = choice.size ? choice.size : read_character(text.data + at, end - at).size;
        if (choice.size) {
            if (choice.mark)
                add(leaves, choice.mark);
            add(leaves, tree->by_rank[tree->first_rank[match_length(choice.match)] + match_index(choice.match)]);
            *bits += match_length(choice.match) + (choice.mark ? MARK_BITS : 0);
        } else {
            size = leaves->of_rows && size == MAX_CHARACTER_BYTES ? size - 1 : size;
            add(leaves, LITERAL + size - 1);
            add_bytes(leaves, slice(text, at, at + size));
            *bits += LITERAL_BITS + LITERAL_BYTE_BITS * size;
        }
    }
    return OK;
}

/* A switch must save well over its cost, since what is learned under one code is no use in another. Text of no
 * language, such as markup, belongs where the base code leads. So the way back there is free of that margin. */
static Status add_span(Table *table, Bytes text, Span span, Leaves *leaves)
{
    const size_t count = leaves->count;
    const int current = leaves->code;
    size_t staying = 0, switching = 0;
    if (current != NO_CODE && current != BYTE_CODE) {
        TRY(add_symbols(table, text, span.start, span.end, leaves, &staying));
        if (current == (int)span.code)
            return OK;
    }
    const size_t stayed = leaves->count;
    add_switch(leaves, span.code);
    TRY(add_symbols(table, text, span.start, span.end, leaves, &switching));
    const size_t margin = span.code == leaves->stand_ins[BASE] ? 0 : switching / 6;
    if (stayed > count && staying <= switching + SWITCH_BITS + margin) {
        leaves->count = stayed;
        leaves->code = current;
    } else {
        memmove(leaves->items + count, leaves->items + stayed, (leaves->count - stayed) * sizeof(Leaf));
        leaves->count -= stayed - count;
    }
    return OK;
}

/* The nearest start of a line between `low` and `high`, if one is close. A switch is easier to predict there. */
static size_t line_start_near(Bytes text, size_t at, size_t low, size_t high)
{
    for (size_t distance = 0; distance < LINE_SEARCH_BYTES; distance++) {
        if (at + distance + 1 < high && text.data[at + distance] == '\n')
            return at + distance + 1;
        if (at > low + distance && text.data[at - distance - 1] == '\n')
            return at - distance;
    }
    return at;
}

static Status add_routed(Table *table, Bytes text, size_t start, size_t end, Plan *plan, Leaves *leaves)
{
    TRY(plan_begin(table, plan));
    TRY(plan_chunk(table, text, start, end, leaves->code == BYTE_CODE ? NO_CODE : leaves->code, plan));
    for (const Span *span = plan->spans, *last = span + plan->count - 1; span <= last; span++) {
        const unsigned code = leaves->stand_ins[span->code];
        if (span < last && leaves->stand_ins[span[1].code] == code)
            continue;
        const size_t stop = span < last ? line_start_near(text, span->end, start, span[1].end) : end;
        if (start < stop)
            TRY(add_span(table, text, (Span){.start = start, .end = stop, .code = code}, leaves));
        start = stop;
    }
    return OK;
}

/* Whether more than a sixteenth is zeros, or is not UTF-8. */
static bool is_binary(Bytes text)
{
    size_t odd = 0;
    for (size_t at = 0; at < text.size;) {
        const Character character = read_character(text.data + at, text.size - at);
        odd += !character.point || (character.size == 1 && character.point >= 0x80);
        at += character.size;
    }
    return 16 * odd > text.size;
}

Status choose_leaves(Table *table, Bytes text, size_t *position, Leaves *leaves)
{
    const size_t start = *position, end = *position = chunk_end(text, start, CHUNK_BYTES);
    leaves->count = 0;
    if (leaves->of_rows && table->openings->code_count == 1 && leaves->code == BASE)
        return add_symbols(table, text, start, end, leaves, &(size_t){0});
    if (is_binary(slice(text, start, min_size(end, start + BINARY_SAMPLE_BYTES)))) {
        if (leaves->code != BYTE_CODE)
            add_switch(leaves, BYTE_CODE);
        add_bytes(leaves, slice(text, start, end));
        return OK;
    }
    Plan plan;
    const Status status = add_routed(table, text, start, end, &plan, leaves);
    plan_free(&plan);
    return status;
}
