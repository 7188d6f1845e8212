/* What src/engine.js calls. An instance of the module serves one table, so its state is global.
 *
 * The kernel codes the messages. The firmware's library checks images, and encodes under those that have several
 * codes: an image has no router, which the kernel would need to choose among them.
 */
#include <stdlib.h>

#include "codec.h"
#include "robustcode.h"

#define EXPORT(name) __attribute__((export_name(name)))
#define IMPORT(name) __attribute__((import_module("js"), import_name(name)))

IMPORT("visit") Visit js_visit;
IMPORT("miss") void js_miss(int section);

static robustcode_table image;
static Codec *codec;
static Bytes slots[2 + UINT8_MAX], *const sections = slots - PRIMER_SECTION;
static Bytes result;
static bool encoding;

static Status fetch(void *host, int section, Bytes *content)
{
    (void)host;
    *content = sections[section];
    if (content->data)
        return OK;
    js_miss(section);
    /* The encoder goes on under a code with no symbols. So one attempt finds all the codes that a text needs. */
    static const uint8_t NO_SYMBOLS[] = {2, 2, 0};
    *content = (Bytes){NO_SYMBOLS, sizeof NO_SYMBOLS};
    return encoding && section >= 0 ? OK : LOAD_FAILED;
}

EXPORT("allocate") void *js_allocate(size_t size) { return malloc(size + 1); }
EXPORT("free") void js_free(void *memory) { free(memory); }
EXPORT("result") const Bytes *js_result(void) { return &result; }

/* ---- The kernel ---- */

EXPORT("open") Status js_open(unsigned code_count, int id, const uint8_t *openings, size_t size)
{
    codec_init();
    return codec_open(&codec, code_count, id, (Bytes){openings, size}, fetch, NULL);
}

/* It keeps the content, or frees it. */
EXPORT("add") Status js_add(int section, uint8_t *content, size_t size)
{
    sections[section] = (Bytes){content, size};
    encoding = false;
    const Status status = codec_check(codec, section);
    if (status) {
        free(content);
        sections[section].data = NULL;
    }
    return status;
}

EXPORT("forget") void js_forget(unsigned code) { codec_forget(codec, code); }

EXPORT("encode") Status js_encode(const uint8_t *text, size_t size)
{
    encoding = true;
    return codec_encode(codec, (Bytes){text, size}, &result);
}

EXPORT("decode") Status js_decode(const uint8_t *message, size_t size, size_t most)
{
    encoding = false;
    return codec_decode(codec, (Bytes){message, size}, most, &result);
}

EXPORT("trace") Status js_trace(const uint8_t *message, size_t size)
{
    encoding = false;
    return codec_trace(codec, (Bytes){message, size}, js_visit);
}

/* ---- The firmware's library ---- */

/* NULL, or what is wrong with the image. */
EXPORT("openImage") const char *js_open_image(const void *bytes, size_t size)
{
    const int error = robustcode_open(&image, bytes, size);
    return error ? robustcode_error(error) : NULL;
}

/* The message goes behind the text, where it needs room for size + 2 bytes. */
EXPORT("encodeByTrial") size_t js_encode_by_trial(uint8_t *text, size_t size)
{
    return (size_t)robustcode_encode(&image, text, size, text + size, size + 2);
}
