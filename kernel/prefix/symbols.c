/* From the text of a part to its codewords. */
#include "symbols.h"

_Static_assert(SHORT_BYTES + 1 <= MAX_PARSE_BYTES, "a style adds a space");

static ALWAYS_INLINE uint32_t match_value(const EncodeTable *lookup, Match match)
{
    return lookup->first[match_length(match)] + match_index(match);
}

static Codeword match_codeword(const EncodeTable *lookup, Match match)
{
    return make_codeword(match_value(lookup, match), match_length(match));
}

Bytes escaped_character(const Parse *parse, size_t at)
{
    const size_t most = min_size(parse->size - at, MAX_CHARACTER_BYTES);
    size_t run = 1;
    while (run < most && !is_symbol(match_at(parse, at + run)))
        run++;
    return (Bytes){parse->text + at, read_character(parse->text + at, run).size};
}

Match whole_match(const EncodeTable *lookup, Bytes text)
{
    const Match match = longest_match(lookup->trie, text);
    return match_size(match) == text.size ? match : 0;
}

/* Returns the size of the character. */
static NEVER_INLINE size_t put_escape(const EncodeTable *lookup, const EncodeTable *base, const Parse *parse, size_t at,
                                      BitWriter *writer)
{
    const Bytes character = escaped_character(parse, at);
    put_codeword(writer, lookup->escape);
    if (lookup != base) {
        const Match match = whole_match(base, character);
        put_codeword(writer, is_symbol(match) ? match_codeword(base, match) : base->escape);
        if (is_symbol(match))
            return character.size;
    }
    put_bits(writer, character.size - 1, LITERAL_SIZE_BITS);
    for (size_t i = 0; i < character.size; i++)
        put_bits(writer, character.data[i], 8);
    return character.size;
}

/* Codewords in pairs, as far as the lanes have found them and none is an escape. Returns where that is.
 * Invariant: `at` is the start of a symbol in the true parse, or the end of the text. */
static ALWAYS_INLINE size_t put_pairs(const EncodeTable *lookup, const Parse *parse, size_t at, BitWriter *out)
{
    BitWriter writer = *out; /* a copy, which the stores of bytes cannot alias */
    _Static_assert(2 * MAX_CODEWORD_BITS <= BITBUF_BITS, "two codewords go out in one store");
    for (const size_t size = parse->size; at < size;) {
        const Match left = parse->matches[at];
        const size_t middle = at + match_size(left);
        const Match right = parse->matches[middle]; /* 0 writes no bits */
        const size_t end = middle + match_size(right);
        if (UNLIKELY(!is_symbol(left) || (!is_symbol(right) & (right != 0)) || end > size))
            break;
        const uint64_t both = (uint64_t)match_value(lookup, left) << match_length(right) | match_value(lookup, right);
        put_bits(&writer, both, match_length(left) + match_length(right));
        at = end;
    }
    *out = writer;
    return at;
}

static ALWAYS_INLINE Status put_all_loop(Table *table, const EncodeTable *lookup, const Parse *parse, size_t at,
                                         BitWriter *writer)
{
    while ((at = put_pairs(lookup, parse, at, writer)) < parse->size) {
        const Match match = match_at(parse, at);
        if (is_symbol(match)) {
            put_codeword(writer, match_codeword(lookup, match));
            at += match_size(match);
        } else {
            const EncodeTable *base;
            TRY(get_encode_table(table, BASE, &base));
            at += put_escape(lookup, base, parse, at, writer);
        }
    }
    return OK;
}

FOR_EACH_CPU(Status, put_all,
             (Table *table, const EncodeTable *lookup, const Parse *parse, size_t at, BitWriter *writer),
             (table, lookup, parse, at, writer))

Status put_symbols(Table *table, const EncodeTable *lookup, const Parse *parse, size_t at, BitWriter *writer)
{
    return put_all(table, lookup, parse, at, writer);
}

/* The best of a part's trials is often the last, and then its parse is still there. */
const Parse *parse_part(Workspace *workspace, const EncodeTable *lookup, const Opening *opening, Bytes text)
{
    Parse *parse = &workspace->parse;
    const Bytes parsed = workspace->parsed_text;
    if (opening == workspace->parsed_opening && text.data == parsed.data && text.size == parsed.size)
        return parse;
    workspace->parsed_opening = opening;
    workspace->parsed_text = text;
    find_matches(parse, lookup->trie, copy_coded_text(parse->text, opening, text));
    return parse;
}

Status put_part(Table *table, const Opening *opening, Bytes text, BitWriter *writer)
{
    const EncodeTable *lookup;
    TRY(get_encode_table(table, opening->code, &lookup));
    return put_all(table, lookup, parse_part(table->workspace, lookup, opening, text), 0, writer);
}

Status part_bits(Table *table, const Opening *opening, Bytes text, size_t *bits)
{
    const BitWriter empty = {table->workspace->trial, 0, 0};
    BitWriter writer = empty;
    TRY(put_part(table, opening, text, &writer));
    *bits = codeword_length(opening->codeword) + bits_since(&empty, &writer);
    return OK;
}
