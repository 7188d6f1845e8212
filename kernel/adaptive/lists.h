/* The leaves that followed a context the last seven times.
 *
 *     history = 1, then a binary digit for each of them under the branch, oldest first: 1 if it is on the right
 *
 * So a rare context costs one read of memory for a leaf, however many decisions that takes.
 */
#ifndef ROBUSTCODE_LISTS_H
#define ROBUSTCODE_LISTS_H

#include "contexts.h"

#ifdef TUNED_FOR_X86_64
#include <emmintrin.h>
#endif

enum { LIST_LEAVES = 7, ALL_LEAVES = (1 << LIST_LEAVES) - 1, HISTORIES = 2 << LIST_LEAVES };

typedef struct {
    Leaf leaves[LIST_LEAVES]; /* the newest first, and 0 for none */
    uint16_t check;           /* the top of its context */
} List;

/* A byte for each listed context, with a bit for each leaf of its list. */
typedef uint32_t LeafBits;

enum { EACH_LIST = 0x01010101 };

_Static_assert(sizeof(LeafBits) == LISTED && sizeof(List) == 16, "a list is one vector, and gives one byte");

/* The context's list, which is empty if another context has taken its place. */
static ALWAYS_INLINE List list_of(const List *place, uint32_t context)
{
    const uint64_t keep = -(uint64_t)(place->check == context >> 16);
    uint64_t halves[2];
    memcpy(halves, place, sizeof halves);
    halves[0] &= keep;
    halves[1] &= keep;
    List list;
    memcpy(&list, halves, sizeof list);
    return list;
}

static ALWAYS_INLINE void store_list(List *place, uint32_t context, const List *older, Leaf newest)
{
    place->leaves[0] = newest;
    memcpy(place->leaves + 1, older->leaves, sizeof older->leaves - sizeof(Leaf));
    place->check = (uint16_t)(context >> 16);
}

static ALWAYS_INLINE LeafBits leaves_from(const List lists[LISTED], unsigned least)
{
    LeafBits bits = 0;
#ifdef TUNED_FOR_X86_64
    const __m128i limit = _mm_set1_epi16((short)(least - 1));
    for (unsigned i = 0; i < LISTED; i += 2) {
        const __m128i first = _mm_cmpgt_epi16(_mm_loadu_si128((const __m128i *)&lists[i]), limit);
        const __m128i second = _mm_cmpgt_epi16(_mm_loadu_si128((const __m128i *)&lists[i + 1]), limit);
        bits |= (LeafBits)_mm_movemask_epi8(_mm_packs_epi16(first, second)) << 8 * i;
    }
#else
    for (unsigned i = 0; i < LISTED; i++)
        for (unsigned age = 0; age < LIST_LEAVES; age++)
            bits |= (LeafBits)(lists[i].leaves[age] >= least) << (8 * i + age);
#endif
    return bits & ALL_LEAVES * EACH_LIST;
}

/* How many of the lists have a bit. */
static ALWAYS_INLINE unsigned count_lists(LeafBits bits)
{
    return ((bits + ALL_LEAVES * EACH_LIST) >> LIST_LEAVES & EACH_LIST) * EACH_LIST >> 24;
}

/* By one list's bits for its leaves under a branch, and for those among them on the right. */
typedef uint8_t Histories[ALL_LEAVES + 1][ALL_LEAVES + 1];

static inline void fill_histories(Histories histories)
{
    histories[0][0] = 1;
    for (unsigned under = 1; under <= ALL_LEAVES; under++) {
        const unsigned newest = under & -under, older = under ^ newest;
        for (unsigned right = 0; right <= under; right++)
            histories[under][right] = (uint8_t)(2 * histories[older][right & older] + !!(right & newest));
    }
}

#endif
