/* Learning a code from one text, in a few rounds. compression/learner.py sets their prices.
 *
 * The first symbols are all bytes and the text's characters. A round parses the text as the encoder would.
 * It proposes to join neighbours that often stand together, and drops each token that saves less than its price.
 * The last round proposes nothing, and may drop characters too. No join would bring a character back.
 *
 *     bits(symbol) = log2(symbols in the parse / its count)
 *     saving       = count * (the bits of its parts - its own bits - OVERHEAD)
 *
 * All of it is in integers, so that every machine learns the same.
 */
#include "../prefix/parse.h"
#include "../text.h"

enum {
    BIT = 256,              /* the unit of bits and savings */
    OVERHEAD = 3 * BIT / 4, /* what each use of a longer symbol costs the others */
    CHARACTER_PRICE = 8,    /* in bits: less than a token's, since characters lie close together in a table */
    ESCAPE_BITS = 12,       /* the rest of a stream may have other characters */
    MAX_SYMBOLS = 1 << 17,
    CODE_POINTS = 0x110000,
    NO_PREFIX = MAX_SYMBOLS,
};

_Static_assert((int)MAX_SYMBOLS <= (int)MAX_CODE_SYMBOLS, "any vocabulary is a code");

typedef struct {
    uint8_t text[MAX_SYMBOL_BYTES]; /* padded with zeros */
    uint32_t size;
} Symbol;

/* A symbol's number is its place in `symbols`. Every byte is a symbol, so a parse has no escapes. */
typedef struct {
    Round round;
    int separator;
    uint32_t count, join_count;
    uint32_t *parsed, total; /* the numbers of the parse, and how many they are */
    uint32_t *followers;     /* the same but for the first, sorted by the number before each */
    Node *trie;
    Symbol symbols[MAX_SYMBOLS], joins[MAX_SYMBOLS];
    uint32_t counts[MAX_SYMBOLS + 1];
    uint32_t prefixes[MAX_SYMBOLS]; /* the longest symbol that each starts with */
    uint32_t ends[MAX_SYMBOLS];     /* of each symbol's followers */
    uint32_t tally[MAX_SYMBOLS];    /* how often each follows one symbol; all zero between two uses */
    uint32_t thefts[MAX_SYMBOLS];   /* the same, for the longer symbols that start with each */
    uint32_t repeated[MAX_SYMBOLS]; /* those that follow it more than once */
    bool dropped[MAX_SYMBOLS];
    Bytes texts[MAX_SYMBOLS];
    Match matches[MAX_SYMBOLS];
    uint8_t lengths[MAX_SYMBOLS + 1];
    uint8_t met[CODE_POINTS / 8];
    Parse parse;
} Learner;

/* The vocabulary */

static inline bool precedes(const Symbol *a, const Symbol *b)
{
    for (size_t at = 0; at < MAX_SYMBOL_BYTES; at += 8)
        if (load_big_endian(a->text + at) != load_big_endian(b->text + at))
            return load_big_endian(a->text + at) < load_big_endian(b->text + at);
    return a->size < b->size;
}

/* A merge sort, since symbols come in a few long runs. */
static void sort_symbols(Symbol *symbols, size_t count, Symbol *spare)
{
    const size_t half = count / 2;
    if (!half)
        return;
    sort_symbols(symbols, half, spare);
    sort_symbols(symbols + half, count - half, spare);
    if (precedes(&symbols[half - 1], &symbols[half]))
        return;
    memcpy(spare, symbols, half * sizeof(Symbol));
    for (size_t left = 0, right = half, at = 0; left < half; at++)
        symbols[at] = right < count && precedes(&symbols[right], &spare[left]) ? symbols[right++] : spare[left++];
}

static void propose(Learner *self, Symbol symbol)
{
    if (self->count + self->join_count < MAX_SYMBOLS)
        self->joins[self->join_count++] = symbol;
}

static void propose_characters(Learner *self, Bytes text)
{
    memset(self->met, 0, sizeof self->met);
    for (unsigned byte = 0; byte < BYTE_VALUES; byte++)
        propose(self, (Symbol){{(uint8_t)byte}, 1});
    for (size_t at = 0; at < text.size;) {
        const Character character = read_character(text.data + at, text.size - at);
        if (character.size > 1 && !(self->met[character.point / 8] >> character.point % 8 & 1)) {
            Symbol symbol = {.size = character.size};
            memcpy(symbol.text, text.data + at, character.size);
            propose(self, symbol);
            self->met[character.point / 8] |= (uint8_t)(1 << character.point % 8);
        }
        at += character.size;
    }
}

/* Take out what was dropped, put in what was proposed, and make ready to parse. */
static bool renew_vocabulary(Learner *self)
{
    Symbol *symbols = self->symbols;
    uint32_t count = 0;
    for (uint32_t i = 0; i < self->count; i++)
        if (!self->dropped[i])
            symbols[count++] = symbols[i];
    memcpy(symbols + count, self->joins, self->join_count * sizeof(Symbol));
    count += self->join_count;
    sort_symbols(symbols, count, self->joins);

    self->count = self->join_count = 0;
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t number = self->count;
        if (number && !precedes(&symbols[number - 1], &symbols[i]))
            continue; /* two pairs gave the same symbol */
        symbols[self->count++] = symbols[i];
        self->texts[number] = (Bytes){symbols[number].text, symbols[number].size};
        const size_t shared = number ? shared_bytes(self->texts[number - 1], self->texts[number]) : 0;
        uint32_t prefix = number ? number - 1 : NO_PREFIX;
        while (prefix != NO_PREFIX && symbols[prefix].size > shared)
            prefix = self->prefixes[prefix];
        self->prefixes[number] = prefix;
        self->dropped[number] = false;
        self->counts[number] = self->tally[number] = self->thefts[number] = 0;
        self->matches[number] = make_match(symbols[number].size, 1, number); /* so that the index is the number */
    }
    free(self->trie);
    self->trie = trie_new(self->texts, self->matches, self->count, NULL);
    return self->trie;
}

/* One round */

static void parse_chunks(Learner *self, Bytes text)
{
    Parse *parse = &self->parse;
    uint32_t *next = self->parsed;
    for (size_t start = 0, end, chunk = 0; start < text.size; start = end) {
        end = chunk_end(text, start, CHUNK_BYTES);
        if (chunk++ % self->round.step)
            continue;
        memcpy(parse->text, text.data + start, end - start);
        find_matches(parse, self->trie, end - start);
        for (size_t at = 0; at < end - start;) {
            const Match match = match_at(parse, at);
            self->counts[*next++ = match_index(match)]++;
            at += match_size(match);
        }
    }
    self->total = (uint32_t)(next - self->parsed);
}

/* In units of BIT, and linear between the powers of two. */
static inline int32_t rough_log2(uint32_t number)
{
    const unsigned whole = highest_bit(number);
    return (int32_t)(whole * BIT + ((uint64_t)number * BIT >> whole)) - BIT;
}

static inline int32_t codeword_bits(const Learner *self, uint32_t count)
{
    const int32_t bits = rough_log2(self->total + 1) - rough_log2(count + !count);
    return bits > BIT ? bits : BIT;
}

static int64_t saving(const Learner *self, uint32_t times, int32_t parts_bits)
{
    return (int64_t)times * (parts_bits - codeword_bits(self, times) - OVERHEAD);
}

static bool pays(int64_t saved, int64_t price_bits) { return saved > price_bits * BIT; }

static bool is_white(uint8_t byte) { return byte == ' ' || (byte >= '\t' && byte <= '\r'); }

/* Whether it reaches past one word and the white space before it. */
static bool is_phrase(const Symbol *symbol)
{
    for (size_t at = 1; at < symbol->size; at++)
        if (is_white(symbol->text[at]) && !is_white(symbol->text[at - 1]))
            return true;
    return false;
}

/* The different symbols that follow one symbol. `tally` says how often. */
typedef struct {
    const uint32_t *numbers;
    uint32_t count;
    bool thefts_are_counted;
} Followers;

/* A pair would also match where a longer symbol follows, if that starts with the pair's right one. */
static uint32_t thefts_of(Learner *self, Followers *followers, uint32_t right)
{
    for (uint32_t i = 0; !followers->thefts_are_counted && i < followers->count; i++) {
        const uint32_t longer = followers->numbers[i];
        for (uint32_t prefix = self->prefixes[longer]; prefix != NO_PREFIX; prefix = self->prefixes[prefix])
            self->thefts[prefix] += self->tally[prefix] ? self->tally[longer] : 0;
    }
    followers->thefts_are_counted = true;
    return self->thefts[right];
}

static void consider_pair(Learner *self, uint32_t left, uint32_t right, Followers *followers)
{
    const Round *round = &self->round;
    const Symbol *head = &self->symbols[left], *tail = &self->symbols[right];
    const uint32_t times = self->tally[right];
    /* The parts get rarer while the pair takes their place. This is half of the way. */
    const int32_t parts_bits =
        codeword_bits(self, self->counts[left] - times / 2) + codeword_bits(self, self->counts[right] - times / 2);
    const int64_t saved = saving(self, times, parts_bits);
    if (!pays(saved, round->word_price) || head->size + tail->size > MAX_SYMBOL_BYTES)
        return;
    if (head->text[0] == self->separator || tail->text[0] == self->separator)
        return;
    Symbol joined = *head;
    memcpy(joined.text + head->size, tail->text, tail->size);
    joined.size += tail->size;
    if (is_phrase(&joined)) {
        if (!pays(saved, round->phrase_price))
            return;
        const int64_t thefts = round->theft_price ? thefts_of(self, followers, right) : 0;
        if (!pays(saved, round->phrase_price + round->theft_price * thefts))
            return;
    }
    propose(self, joined);
}

/* Pairs are counted for one left symbol at a time, so they need no hash table. */
static void propose_joins(Learner *self)
{
    if (!self->total)
        return;
    const uint32_t last = self->parsed[self->total - 1]; /* nothing follows it */
    for (uint32_t i = 0, start = 0; i < self->count; start += self->counts[i] - (i == last), i++)
        self->ends[i] = start;
    for (uint32_t at = 1; at < self->total; at++)
        self->followers[self->ends[self->parsed[at - 1]]++] = self->parsed[at];

    for (uint32_t left = 0, start = 0; left < self->count; start = self->ends[left++]) {
        uint32_t *followers = self->followers + start, distinct = 0;
        for (uint32_t i = 0, count = self->ends[left] - start; i < count; i++) {
            const uint32_t right = followers[distinct] = followers[i];
            distinct += !self->tally[right]++;
        }
        uint32_t repeated = 0; /* they are picked out first, since a branch would guess wrong half of the time */
        for (uint32_t i = 0; i < distinct; i++) {
            self->repeated[repeated] = followers[i];
            repeated += self->tally[followers[i]] > 1;
        }
        Followers all = {followers, distinct, false};
        for (uint32_t i = 0; i < repeated; i++)
            consider_pair(self, left, self->repeated[i], &all);
        for (uint32_t i = 0; i < distinct; i++)
            self->tally[followers[i]] = self->thefts[followers[i]] = 0;
    }
}

/* What the parser would emit in place of a symbol. Returns how many those are. */
static size_t find_stand_ins(const Learner *self, uint32_t number, uint32_t *stand_ins)
{
    const Bytes text = self->texts[number];
    size_t count = 0;
    for (size_t at = 0; at < text.size; at += self->symbols[stand_ins[count++]].size) {
        const Bytes rest = slice(text, at, text.size);
        uint32_t next = at ? match_index(longest_match(self->trie, rest)) : self->prefixes[number];
        while (self->dropped[next])
            next = self->prefixes[next];
        stand_ins[count] = next;
    }
    return count;
}

static bool is_character(Bytes text) { return read_character(text.data, text.size).size == text.size; }

static void drop_unless_it_pays(Learner *self, uint32_t number)
{
    const uint32_t times = self->counts[number];
    uint32_t stand_ins[MAX_SYMBOL_BYTES] = {0};
    const size_t count = find_stand_ins(self, number, stand_ins);
    int32_t parts_bits = 0;
    for (size_t i = 0; i < count; i++)
        parts_bits += codeword_bits(self, self->counts[stand_ins[i]] + times / 2 + 1);
    const uint32_t added = self->symbols[number].size - self->symbols[stand_ins[0]].size;
    const uint32_t price = is_character(self->texts[number]) ? CHARACTER_PRICE : self->round.token_price;
    self->dropped[number] = !pays(saving(self, times, parts_bits), price + (int64_t)self->round.byte_price * added);
    for (size_t i = 0; self->dropped[number] && i < count; i++)
        self->counts[stand_ins[i]] += times;
}

/* Longest first, since the count of a dropped symbol goes to its stand-ins. */
static void prune(Learner *self, bool last)
{
    for (uint32_t size = MAX_SYMBOL_BYTES; size > 1; size--)
        for (uint32_t i = 0; i < self->count; i++)
            if (self->symbols[i].size == size && (last || !is_character(self->texts[i])))
                drop_unless_it_pays(self, i);
}

/* The whole */

static Status finish(Learner *self, Bytes *content)
{
    uint32_t count = 0;
    for (uint32_t i = 0; i < self->count; i++) {
        self->texts[count] = self->texts[i];
        self->counts[count] = self->counts[i];
        count += self->counts[i] && !self->dropped[i];
    }
    self->counts[count] = (self->total >> ESCAPE_BITS) + 1;
    TRY(huffman_lengths(self->counts, count + 1, self->lengths));
    if (self->lengths[count] < 8) /* the code might be full, and read the padding */
        self->lengths[count]++;
    return code_write(self->texts, self->lengths, count, content);
}

static Status learn(Learner *self, Bytes text, const Round *rounds, size_t count, Bytes *content)
{
    propose_characters(self, text);
    for (size_t i = 0; i < count; i++) {
        const bool last = i + 1 == count;
        self->round = rounds[i];
        if (!renew_vocabulary(self))
            return NO_MEMORY;
        parse_chunks(self, text);
        if (!last)
            propose_joins(self);
        prune(self, last);
    }
    return finish(self, content);
}

Status learn_code(Bytes text, const Round *rounds, size_t count, int separator, Bytes *content)
{
    Learner *self = malloc(sizeof(Learner)); /* a short text touches little of it */
    if (!self)
        return NO_MEMORY;
    self->separator = separator;
    self->count = self->join_count = 0;
    self->trie = NULL;
    self->parsed = malloc((text.size + 1) * sizeof(uint32_t));
    self->followers = malloc((text.size + 1) * sizeof(uint32_t));
    const Status status = self->parsed && self->followers ? learn(self, text, rounds, count, content) : NO_MEMORY;
    free(self->trie);
    free(self->followers);
    free(self->parsed);
    free(self);
    return status;
}
