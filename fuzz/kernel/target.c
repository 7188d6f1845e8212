/* A libFuzzer target for the kernel, with no Python in the loop. run.sh builds and runs it.
 *
 * An input is the number of a table, an action, and a text or a message. Every buffer has exactly the size that
 * the kernel asks for, so that AddressSanitizer sees any byte beyond it. The numbered tables are fixed. Other
 * actions read a code's section or a primer, or learn a code, and then use it in a table.
 */
#undef NDEBUG
#include <assert.h>
#include <stdio.h>

#include "adaptive/adaptive.h"
#include "rows/rows.h"
#include "prefix/used.h"
#include "text.h"

enum {
    MAX_TABLES = 32,
    V2 = 1, /* the table of adaptive blocks */
    /* A bit stands for at most one symbol. */
    MAX_EXPANSION = 8 * MAX_SYMBOL_BYTES,
    /* A long text takes a hundred times as long as a short one, so only one such input in this many is run. */
    LONG_RARITY = 128,
    MAX_LONG_BYTES = 3 * CHUNK_BYTES,
};

typedef enum {
    DECODE, ENCODE, ENCODE_LONG, READ_CODE, LEARN, HUFFMAN, ADAPT, ADAPTIVE_DECODE, LINES, WHOLE, READ_PRIMER, GROW,
    ACTIONS
} Action;

typedef struct {
    Codec *codec;
    Bytes router, primer, codes[MAX_CODES];
} Fixture;

static Fixture fixtures[MAX_TABLES];
static size_t fixture_count;

static Status fetch(void *host, int section, Bytes *content)
{
    const Fixture *fixture = host;
    *content = section == ROUTER_SECTION ? fixture->router : section == PRIMER_SECTION ? fixture->primer
                                                                                        : fixture->codes[section];
    return OK;
}

static Bytes read_section(FILE *file)
{
    uint32_t size;
    assert(fread(&size, sizeof size, 1, file) == 1);
    uint8_t *data = malloc(size);
    assert(fread(data, 1, size, file) == size);
    return (Bytes){data, size};
}

/* prepare.py has written the file. */
int LLVMFuzzerInitialize(int *argc, char ***argv)
{
    (void)argc, (void)argv;
    FILE *file = fopen("tables.bin", "rb");
    assert(file);
    codec_init();
    for (int code_count; (code_count = fgetc(file)) != EOF; fixture_count++) {
        assert(fixture_count < MAX_TABLES);
        Fixture *fixture = &fixtures[fixture_count];
        const Bytes id = read_section(file), openings = read_section(file);
        assert(codec_open(&fixture->codec, (unsigned)code_count, id.size ? id.data[0] : NO_ID, openings, fetch,
                          fixture) == OK);
        free((void *)id.data);
        free((void *)openings.data);
        fixture->router = read_section(file);
        fixture->primer = read_section(file);
        for (int code = 0; code < code_count; code++)
            fixture->codes[code] = read_section(file);
    }
    return fclose(file);
}

/* Two copies go through the fast loop together, and each must give the text in exactly its own room. */
static void check_decodes_to(Table *table, Bytes message, Bytes text)
{
    uint8_t *out = malloc(2 * text.size);
    assert(decode_blocks(table, (Bytes[]){message, message}, (size_t[]){text.size, text.size}, 2, out) == OK);
    assert(!memcmp(out, text.data, text.size) && !memcmp(out + text.size, text.data, text.size));
    size_t size;
    if (text.size) /* one byte too few, at the end of the allocation */
        assert(decode_message(table, message, out + text.size + 1, text.size - 1, &size) == OUTPUT_FULL);
    free(out);
}

static void note_size(void *last, Step step, unsigned code, size_t bits, size_t size)
{
    (void)step, (void)code, (void)bits;
    *(size_t *)last = size;
}

/* Three copies as the rows of a batch. A slot may read on into the next row, but not past the last. */
static void check_together(Table *table, Bytes message, Status status, Bytes text)
{
    uint8_t *rows = malloc(3 * message.size + !message.size);
    Batch *batch = batch_new(3, SIZE_MAX);
    batch->readable_end = rows + 3 * message.size;
    for (size_t i = 0; i < 3; i++)
        batch_add(batch, (Bytes){memcpy(rows + i * message.size, message.data, message.size), message.size});
    assert(batch_convert(table, decode_bare_into, batch) == status);
    for (size_t i = 0; i < 3 && status == OK; i++)
        assert(batch->rows[i].size == text.size && !memcmp(batch->rows[i].data, text.data, text.size));
    batch_free(batch);
    free(rows);
}

static void check_decode(Table *table, Bytes message)
{
    size_t size = MAX_EXPANSION * message.size;
    uint8_t *out = malloc(size);
    const Status status = decode_message(table, message, out, size, &size);
    assert(status == OK || status == DAMAGED);
    check_together(table, message, status, (Bytes){out, size});
    size_t traced = 0;
    assert(trace_message(table, message, note_size, &traced) <= status);
    assert(status || traced == size || message.data[0] == STORED);
    if (status == OK)
        check_decodes_to(table, message, (Bytes){out, size});
    else
        assert(decode_blocks(table, (Bytes[]){message, message}, (size_t[]){size / 2, size / 2}, 2, out) != OK);
    free(out);
}

static void check_encode(Table *table, Bytes text, Status (*encode)(Table *, Bytes, uint8_t *, size_t *))
{
    size_t size;
    uint8_t *out = malloc(encode_room(text.size));
    assert(encode(table, text, out, &size) == OK && size <= text.size + 1);
    /* A wrong match could still decode, so compare the lanes of the last parse with the plain walk. */
    const Parse *parse = text.size ? &table->workspace->parse : NULL;
    for (size_t at = 0; parse && at < parse->size; at += match_size(match_at(parse, at))) {
        const Match walked = longest_match(parse->trie, (Bytes){parse->text + at, parse->size - at});
        assert(match_size(walked) == match_size(match_at(parse, at)));
    }
    out = realloc(out, size + !size);
    check_decodes_to(table, (Bytes){out, size}, text);
    free(out);
}

/* The input as a whole message, with its id and under its primer, and then as a text. */
static void check_whole(Codec *codec, Bytes input)
{
    const int id = codec_table(codec)->id;
    Bytes message, text;
    const Status status = codec_decode(codec, input, MAX_LONG_BYTES, &text);
    assert(id != NO_ID && input.size && input.data[0] != id ? status == WRONG_ID : status <= OUTPUT_FULL);

    assert(codec_encode(codec, input, &message) == OK && message.size <= input.size + 1 + (id != NO_ID));
    assert(id == NO_ID || message.data[0] == id);
    assert(codec_decode(codec, message, input.size, &text) == OK);
    assert(text.size == input.size && !memcmp(text.data, input.data, input.size));
}

static const Bytes ONE_SYMBOL = {(const uint8_t[]){2, 0, 1, 1, 0, ' '}, 6};
static const Bytes ONE_OPENING = {(const uint8_t[]){BASE, PLAIN, 1, 0}, 4};

/* A table of one code that the kernel accepts must serve any text. */
static Status check_table(Bytes openings, Bytes code, Bytes text)
{
    Fixture fixture = {.codes = {code}};
    TRY(codec_open(&fixture.codec, 1, NO_ID, openings, fetch, &fixture));
    const Status status = codec_check(fixture.codec, BASE);
    if (status == OK) {
        Bytes message, back;
        check_encode(codec_table(fixture.codec), text, encode_block);
        assert(codec_encode(fixture.codec, text, &message) == OK);
        assert(codec_decode(fixture.codec, message, text.size, &back) == OK);
        assert(back.size == text.size && !memcmp(back.data, text.data, text.size) && !back.data[back.size]);
    }
    codec_close(fixture.codec);
    return status;
}

/* The input as a code, or as openings. */
static void check_sections(Bytes input, unsigned choice)
{
    check_table(choice % 4 ? ONE_OPENING : input, choice % 4 ? input : ONE_SYMBOL, input);
}

/* The input as a primer. One that the kernel accepts must serve any text. */
static void check_primer(Bytes input)
{
    Fixture fixture = {.primer = input, .codes = {ONE_SYMBOL}};
    assert(codec_open(&fixture.codec, 1, 0, ONE_OPENING, fetch, &fixture) == OK);
    const Status status = codec_check(fixture.codec, PRIMER_SECTION);
    assert(status == OK || status == BAD_TABLE);
    if (status == OK)
        check_whole(fixture.codec, input);
    codec_close(fixture.codec);
}

/* The input is a few words, and says in which order to repeat them. */
static void check_learn(Bytes input, unsigned choice)
{
    const size_t size = input.size * (choice % 8 ? 1 + choice % 8 : 60);
    uint8_t *text = malloc(size + !size);
    for (size_t at = 0, from = 0; at < size; at++) {
        text[at] = input.data[from];
        from = (text[at] % 8 ? from + 1 : from * text[at] + at) % input.size;
    }
    Bytes content;
    const Round words = {.step = 2, .word_price = 12, .phrase_price = UINT32_MAX, .token_price = 20, .byte_price = 2};
    const Round phrases = {.step = 1, .word_price = 9, .phrase_price = 32, .theft_price = 5};
    const Round rounds[] = {words, words, words, words, phrases, phrases, phrases, phrases};
    assert(learn_code((Bytes){text, size}, rounds, 5 + choice / 8 % 4, choice % 3 ? -1 : 0xFF, &content) == OK);
    assert(check_table(ONE_OPENING, content, (Bytes){text, size}) == OK);
    free((void *)content.data);
    free(text);
}

/* Each byte is a count's order of size, so that codes which are too deep are common. */
static void check_huffman(Bytes input)
{
    if (input.size < 2)
        return;
    uint32_t *counts = malloc(input.size * sizeof *counts), kraft = 0;
    uint8_t *lengths = malloc(input.size);
    for (size_t i = 0; i < input.size; i++)
        counts[i] = (1u << input.data[i] % 27) + input.data[i] / 27;
    assert(huffman_lengths(counts, (uint32_t)input.size, lengths) == OK);
    for (size_t i = 0; i < input.size; i++) {
        assert(lengths[i] >= 1 && lengths[i] <= MAX_CODEWORD_BITS);
        kraft += 1u << (MAX_CODEWORD_BITS - lengths[i]);
    }
    assert(kraft == 1u << MAX_CODEWORD_BITS);
    free(lengths);
    free(counts);
}

/* The input is two blocks of one run. The smallest model is the one whose tables overflow. */
static void check_adapt(Table *table, Bytes input, unsigned choice)
{
    Model *encoder = model_new(MIN_SIZE_BITS, TOKENS), *decoder = model_copy(encoder);
    const size_t cut = choice % (input.size + 1);
    for (size_t block = 0; block < 2; block++) {
        const Bytes text = block ? slice(input, cut, input.size) : slice(input, 0, cut);
        size_t size = choice % 2 ? text.size / 2 + 1 : 16 * text.size;
        if (!text.size)
            continue;
        uint8_t *payload = malloc(size), *out = malloc(text.size);
        const Status status = model_encode(encoder, table, &text, 1, payload, size, &size);
        assert(status == OK || status == OUTPUT_FULL);
        if (status == OK) {
            payload = realloc(payload, size);
            assert(model_decode(decoder, table, (Bytes){payload, size}, out, text.size) == OK);
            assert(!memcmp(out, text.data, text.size));
        }
        free(out);
        free(payload);
        if (status)
            break;
    }
    free(decoder);
    free(encoder);
}

/* Any bytes, as a payload that claims any size, and as leaves. */
static void check_adaptive_decode(Table *table, Bytes payload, size_t size)
{
    Model *model = model_new(MIN_SIZE_BITS, TOKENS), *other = model_copy(model);
    uint8_t *out = malloc(size + !size);
    assert(model_decode(model, table, payload, out, size) <= DAMAGED);
    size_t bits;
    assert(model_prime(other, table, payload, &bits) <= DAMAGED);
    free(out);
    free(other);
    free(model);
}

/* The input as a body, and then as a text. It is sometimes repeated until its lines are worth sorting. */
static void check_lines(Table *table, Bytes input, unsigned choice)
{
    const size_t share = 1 + choice / MAX_TABLES % 4;
    const Primer *primer;
    assert(get_primer(table, &primer) == OK);
    const bool primed = primer && input.size % 2;
    Output text, body, ends, out;
    Bytes line;
    output_begin(&out, choice % 2 ? input.size : MAX_BLOCK_BYTES);
    assert(decode_lines(table, primed, input, &out) <= OUTPUT_FULL);
    out.size = 0;
    assert(decode_line(table, primed, input, share, choice % 7, &out, &line) <= OUTPUT_FULL);
    output_free(&out);

    output_begin(&text, SIZE_MAX), output_begin(&body, SIZE_MAX), output_begin(&ends, SIZE_MAX);
    for (size_t copies = choice == 1 && input.size < 64 ? 1024 : 1; copies--;)
        assert(output_add(&text, input) == OK);
    assert(encode_lines(table, primed, (Bytes){text.data, text.size}, share, &body, &ends) == OK);
    output_begin(&out, text.size);
    assert(decode_lines(table, primed, (Bytes){body.data, body.size}, &out) == OK);
    assert(out.size == text.size && !memcmp(out.data, text.data, text.size));
    output_free(&out), output_free(&ends), output_free(&body), output_free(&text);
}

/* The input as a payload, and then twice as a text. */
static void check_growing(Table *table, Bytes input, unsigned choice)
{
    GrowingRun *damaged = growing_new(), *encoder = growing_new(), *decoder = growing_new();
    uint8_t *out = malloc(choice + 1);
    assert(growing_decode(damaged, input, out, choice + 1) <= DAMAGED);
    out = realloc(out, input.size + !input.size);
    for (size_t block = 0; block < 2 && input.size; block++) {
        size_t size = 16 * input.size;
        uint8_t *payload = malloc(size);
        assert(growing_encode(encoder, table, input, payload, size, &size) == OK);
        payload = realloc(payload, size);
        assert(growing_decode(decoder, (Bytes){payload, size}, out, input.size) == OK);
        assert(!memcmp(out, input.data, input.size));
        free(payload);
    }
    free(out);
    growing_free(decoder), growing_free(encoder), growing_free(damaged);

    Usage usage = {0};
    assert(add_usage(table, input, choice % 2, &usage) == OK && usage.symbols.count <= 2 * input.size);
    free(usage.symbols.slots);
}

/* Each half of the input is repeated for a while, so that the text changes its code and its cost. */
static void check_long(Table *table, Bytes input)
{
    uint32_t hash = 0;
    for (size_t i = 0; i < input.size; i++)
        hash = (hash + input.data[i]) * 2654435761u;
    if (input.size < 2 || (hash >> 16) % LONG_RARITY)
        return;
    const size_t size = hash % MAX_LONG_BYTES + 1, change = (hash >> 8) % size, half = input.size / 2;
    uint8_t *text = malloc(size);
    for (size_t at = 0; at < size; at++)
        text[at] = input.data[at % half + (at < change ? 0 : half)];
    check_encode(table, (Bytes){text, size}, hash >> 31 ? encode_block : encode_message);
    free(text);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size < 2)
        return 0;
    Table *table = codec_table(fixtures[data[0] % fixture_count].codec);
    const Action action = data[1] % ACTIONS;
    const Bytes rest = {data + 2, size - 2};
    if (action == DECODE)
        check_decode(table, rest);
    else if (action == ENCODE)
        check_encode(table, rest, encode_message);
    else if (action == ENCODE_LONG)
        check_long(table, rest);
    else if (action == READ_CODE)
        check_sections(rest, data[0]);
    else if (action == LEARN)
        check_learn(rest, data[0]);
    else if (action == ADAPT)
        check_adapt(codec_table(fixtures[V2].codec), rest, data[0]);
    else if (action == ADAPTIVE_DECODE)
        check_adaptive_decode(codec_table(fixtures[V2].codec), rest, data[0] < 250 ? data[0] : 1 << 14);
    else if (action == LINES)
        check_lines(table, rest, data[0]);
    else if (action == WHOLE)
        check_whole(fixtures[data[0] % fixture_count].codec, rest);
    else if (action == READ_PRIMER)
        check_primer(rest);
    else if (action == GROW)
        check_growing(table, rest, data[0]);
    else
        check_huffman(rest);
    return 0;
}
