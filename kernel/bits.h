/* Bits, first bit highest, on a machine of any byte order. */
#ifndef ROBUSTCODE_BITS_H
#define ROBUSTCODE_BITS_H

#include "kernel.h"

#if defined(__GNUC__)
#define UNLIKELY(condition) __builtin_expect(!!(condition), 0)
#define ALWAYS_INLINE inline __attribute__((always_inline))
#define PREFETCH(address) __builtin_prefetch(address)
#define NEVER_INLINE __attribute__((noinline))
#define ASSUME(condition) ((condition) ? (void)0 : __builtin_unreachable())
#define UNROLL _Pragma("GCC unroll 8")
#else
#define UNLIKELY(condition) (condition)
#define ALWAYS_INLINE inline
#define PREFETCH(address) ((void)(address))
#define NEVER_INLINE
#define ASSUME(condition) ((void)0)
#define UNROLL
#endif

#if defined(__GNUC__) && defined(__x86_64__) && !defined(_WIN32) && !defined(ROBUSTCODE_PORTABLE)
#define TUNED_FOR_X86_64
#endif

/* Define `name` to call `name_loop`, which is compiled a second time for processors with AVX2 and BMI. */
#ifdef TUNED_FOR_X86_64
#define HAS_AVX2 (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi") && __builtin_cpu_supports("bmi2"))
#define FOR_EACH_CPU(Result, name, parameters, arguments)                                                           \
    __attribute__((target("avx2,bmi,bmi2"))) static Result name##_avx2 parameters { return name##_loop arguments; } \
    static NEVER_INLINE Result name##_plain parameters { return name##_loop arguments; }                            \
    static inline Result name parameters { return HAS_AVX2 ? name##_avx2 arguments : name##_plain arguments; }
#else
#define FOR_EACH_CPU(Result, name, parameters, arguments) \
    static Result name parameters { return name##_loop arguments; }
#endif

static inline size_t min_size(size_t a, size_t b) { return a < b ? a : b; }

static inline size_t shared_bytes(Bytes a, Bytes b)
{
    size_t size = 0;
    while (size < min_size(a.size, b.size) && a.data[size] == b.data[size])
        size++;
    return size;
}

static inline bool ascend(Bytes a, Bytes b)
{
    const size_t shared = shared_bytes(a, b);
    return shared < b.size && (shared == a.size || a.data[shared] < b.data[shared]);
}

/* The place of the highest bit that is set, in a number that is not 0. */
static inline unsigned highest_bit(uint32_t number)
{
#if defined(__GNUC__) && !defined(ROBUSTCODE_PORTABLE)
    return 31 - (unsigned)__builtin_clz(number);
#else
    unsigned place = 0;
    while (number >>= 1)
        place++;
    return place;
#endif
}

/* Compilers turn each of these two into one load or store and a byte swap. */
static inline uint64_t load_big_endian(const uint8_t *p)
{
    return (uint64_t)p[0] << 56 | (uint64_t)p[1] << 48 | (uint64_t)p[2] << 40 | (uint64_t)p[3] << 32 |
           (uint64_t)p[4] << 24 | (uint64_t)p[5] << 16 | (uint64_t)p[6] << 8 | (uint64_t)p[7];
}

static inline void store_big_endian(uint8_t *p, uint64_t v)
{
    const uint8_t bytes[8] = {(uint8_t)(v >> 56), (uint8_t)(v >> 48), (uint8_t)(v >> 40), (uint8_t)(v >> 32),
                              (uint8_t)(v >> 24), (uint8_t)(v >> 16), (uint8_t)(v >> 8),  (uint8_t)v};
    memcpy(p, bytes, sizeof bytes);
}

enum { CACHE_LINE = 64, MAX_VARINT_BYTES = 9 };

static inline bool read_varint(Bytes content, size_t *at, uint64_t *value)
{
    *value = 0;
    for (unsigned place = 0; place < MAX_VARINT_BYTES && *at < content.size; place++) {
        const uint8_t byte = content.data[(*at)++];
        *value |= (uint64_t)(byte & 0x7F) << 7 * place;
        if (byte < 0x80)
            return true;
    }
    return false;
}

/* Returns where it ends. */
static inline uint8_t *write_varint(uint8_t *at, size_t value)
{
    for (; value >= 0x80; value >>= 7)
        *at++ = (uint8_t)(value | 0x80);
    *at++ = (uint8_t)value;
    return at;
}

/* A bit buffer that starts anywhere within a byte still holds this many bits. */
enum { BITBUF_BITS = 64 - 7 };

enum { LENGTH_BITS = 5 };
_Static_assert(MAX_CODEWORD_BITS < 1 << LENGTH_BITS && MAX_CODEWORD_BITS + LENGTH_BITS <= 32, "a Codeword holds both");

static inline Codeword make_codeword(uint32_t value, unsigned length) { return value << LENGTH_BITS | length; }
static inline uint32_t codeword_value(Codeword codeword) { return codeword >> LENGTH_BITS; }
static inline unsigned codeword_length(Codeword codeword) { return codeword & ((1 << LENGTH_BITS) - 1); }

static inline uint32_t codeword_rank(const Canonical *canonical, Codeword codeword)
{
    return codeword_value(codeword) + canonical->offset[codeword_length(codeword)];
}

/* The codeword that the top of `bitbuf` starts with, or 0. */
static inline Codeword leading_codeword(const Canonical *canonical, uint64_t bitbuf)
{
    const uint32_t bits = (uint32_t)(bitbuf >> (64 - MAX_CODEWORD_BITS));
    /* A count, not a search: it is a few vector instructions, and has no branch to mispredict. */
    unsigned length = 1;
    for (size_t shorter = 1; shorter <= MAX_CODEWORD_BITS; shorter++)
        length += (int32_t)bits >= (int32_t)canonical->limit[shorter];
    return length <= MAX_CODEWORD_BITS ? make_codeword(bits >> (MAX_CODEWORD_BITS - length), length) : 0;
}

#endif
