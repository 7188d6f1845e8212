/* A sample of a text's stretches. Only its bytes decide whether a stretch is taken, so all its copies are. */
#include "../bits.h"

enum {
    STRETCH = 48,
    STEP = 6,     /* the first test mixes every sixth byte, and three more */
    WANTED = 167, /* any value but 0, which zeros would give */
    CHUNK = 2048
};

/* The first test, which one stretch in 1,024 passes: its mark is 0. Compilers turn this into vector code. */
static ALWAYS_INLINE size_t mark_loop(const uint8_t *restrict text, size_t count, uint8_t *restrict marks)
{
    for (size_t i = 0; i < count; i++) {
        uint8_t mixed = 0;
        for (size_t j = 0; j < STRETCH; j += STEP)
            mixed = (uint8_t)(3 * mixed + text[i + j]);
        const uint8_t others = (uint8_t)(text[i + 3] + text[i + 22] + text[i + STRETCH - 1]);
        marks[i] = (uint8_t)((mixed ^ WANTED) | (others & 3));
    }
    return count;
}

FOR_EACH_CPU(size_t, mark, (const uint8_t *restrict text, size_t count, uint8_t *restrict marks), (text, count, marks))

static uint64_t hash_stretch(const uint8_t *stretch)
{
    uint64_t hash = 0;
    for (int i = 0; i < STRETCH; i += 8) {
        hash = (hash ^ load_big_endian(stretch + i)) * 0x9E3779B97F4A7C15u;
        hash ^= hash >> 32;
    }
    return hash;
}

size_t fingerprints(Bytes text, uint32_t *found, size_t room)
{
    uint8_t marks[CHUNK];
    size_t count = 0;
    for (size_t start = 0; start + STRETCH <= text.size; start += CHUNK) {
        const size_t size = mark(text.data + start, min_size(text.size - STRETCH + 1 - start, CHUNK), marks);
        for (const uint8_t *at = marks; (at = memchr(at, 0, size - (size_t)(at - marks))); at++) {
            const uint64_t hash = hash_stretch(text.data + start + (at - marks));
            if (hash % 2 == 0 && count < room) /* the second test */
                found[count++] = (uint32_t)(hash >> 32);
        }
    }
    return count;
}
