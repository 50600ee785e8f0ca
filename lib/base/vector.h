/*
 * SIMD code that is written once for all instruction sets.
 *
 * A "kernel" is an inline function that examines text in windows of 64 bytes. It does so through
 * the two functions of `struct vectors`, which return a mask with one bit for each byte, and goes
 * on with ordinary bit arithmetic. DEFINE_KERNEL compiles the kernel for AVX2 and for SSE2 or NEON,
 * and picks one at run time by `cpu_vectors`. The function pointers are constants in each copy, so
 * the compiler inlines them.
 *
 * A kernel is only a fast path. It handles the common cases at the start of a text, stops at
 * anything unusual, and returns how many bytes it took, which may be none. The caller's plain code
 * takes the rest, and must give the same result without any kernel.
 *
 * Nothing here checks bounds: all 64 bytes of a window must be readable. Some kernels also copy
 * whole windows and keep only a part, and so need spare room in their output.
 */
#ifndef BASE_VECTOR_H
#define BASE_VECTOR_H

#include "base/cpu.h"
#include "base/str.h"

#include <string.h>

#ifdef __SSE2__
#include <immintrin.h>
#elif defined(HAVE_VECTORS)
#include <arm_neon.h>
#endif

/* The bytes in one SSE2 or NEON register, and in one window. */
enum { LANES = 16, WINDOW = 64 };

#define INLINED static inline __attribute__((always_inline))

/*
 * Both functions return one bit for each byte of the window, with the first byte as bit 0. `among`
 * sets it if the byte is one of `bytes`, which should be a short constant. `within` sets it if the
 * byte is from `first` to `last` inclusive.
 */
struct vectors {
    uint64_t (*among)(const char *window, str bytes);
    uint64_t (*within)(const char *window, unsigned char first, unsigned char last);
};

/* The index of the lowest set bit, or WINDOW if none is set. */
static inline size_t first_bit(uint64_t bits)
{
    return bits ? (size_t)__builtin_ctzll(bits) : WINDOW;
}

#ifdef HAVE_VECTORS
/* A vector of 16 bytes. A comparison gives 0xff in each lane where it is true, and else 0. */
typedef unsigned char lanes __attribute__((vector_size(LANES)));

static inline lanes lanes_at(const char *bytes)
{
    lanes loaded;
    memcpy(&loaded, bytes, sizeof loaded);
    return loaded;
}

/* One bit for each lane in which a comparison holds. */
static inline uint64_t lanes_bits(lanes holds)
{
#ifdef __SSE2__
    return (unsigned)_mm_movemask_epi8((__m128i)holds);
#else
    const lanes weights = {1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128};
    const uint8x16_t bits = (uint8x16_t)(holds & weights);
    return vaddv_u8(vget_low_u8(bits)) | (uint64_t)vaddv_u8(vget_high_u8(bits)) << 8;
#endif
}

static inline lanes lanes_among(lanes text, str bytes)
{
    lanes holds = {0};
#pragma GCC unroll 8
    for (size_t i = 0; i < bytes.len; i++)
        holds |= (lanes)(text == (unsigned char)bytes.data[i]);
    return holds;
}

static inline lanes lanes_within(lanes text, unsigned char first, unsigned char last)
{
    return (lanes)(text - first <= (unsigned char)(last - first));
}

static inline uint64_t basic_among(const char *window, str bytes)
{
    uint64_t bits = 0;
#pragma GCC unroll 4
    for (size_t at = 0; at < WINDOW; at += LANES)
        bits |= lanes_bits(lanes_among(lanes_at(window + at), bytes)) << at;
    return bits;
}

static inline uint64_t basic_within(const char *window, unsigned char first, unsigned char last)
{
    uint64_t bits = 0;
#pragma GCC unroll 4
    for (size_t at = 0; at < WINDOW; at += LANES)
        bits |= lanes_bits(lanes_within(lanes_at(window + at), first, last)) << at;
    return bits;
}
#define BASIC_VECTORS ((struct vectors){basic_among, basic_within})
#endif

#ifdef HAVE_AVX2
#define AVX2_FUNCTION __attribute__((target("avx2,bmi,bmi2,popcnt")))

AVX2_FUNCTION static inline __m256i avx2_load(const void *bytes)
{
    return _mm256_loadu_si256(bytes);
}

/* A 16-byte table in both halves, as the byte shuffle wants it. */
AVX2_FUNCTION static inline __m256i avx2_table(const void *bytes)
{
    return _mm256_broadcastsi128_si256(_mm_loadu_si128(bytes));
}

/* One bit for each byte that is zero. */
AVX2_FUNCTION static inline unsigned avx2_zeros(__m256i bytes)
{
    return (unsigned)_mm256_movemask_epi8(_mm256_cmpeq_epi8(bytes, _mm256_setzero_si256()));
}

AVX2_FUNCTION static inline uint64_t avx2_half_among(__m256i text, str bytes)
{
    __m256i holds = _mm256_setzero_si256();
#pragma GCC unroll 8
    for (size_t i = 0; i < bytes.len; i++)
        holds = _mm256_or_si256(holds, _mm256_cmpeq_epi8(text, _mm256_set1_epi8(bytes.data[i])));
    return (unsigned)_mm256_movemask_epi8(holds);
}

AVX2_FUNCTION static inline uint64_t avx2_half_within(__m256i text, unsigned char first,
                                                      unsigned char last)
{
    return avx2_zeros(_mm256_subs_epu8(_mm256_sub_epi8(text, _mm256_set1_epi8((char)first)),
                                       _mm256_set1_epi8((char)(last - first))));
}

AVX2_FUNCTION static inline uint64_t avx2_among(const char *window, str bytes)
{
    return avx2_half_among(avx2_load(window), bytes) |
           avx2_half_among(avx2_load(window + 32), bytes) << 32;
}

AVX2_FUNCTION static inline uint64_t avx2_within(const char *window, unsigned char first,
                                                 unsigned char last)
{
    return avx2_half_within(avx2_load(window), first, last) |
           avx2_half_within(avx2_load(window + 32), first, last) << 32;
}
#define AVX2_VECTORS ((struct vectors){avx2_among, avx2_within})
#endif

/*
 * Given `INLINED size_t NAME_kernel(struct vectors, void *state, str text)`, DEFINE_KERNEL(NAME)
 * defines NAME(state, text), which runs the kernel and returns the bytes that it took. Without
 * vector instructions, NAME returns 0.
 */
#if defined(HAVE_AVX2)
#define DEFINE_KERNEL(name)                                                                        \
    AVX2_FUNCTION static size_t name##_avx2(void *state, str text)                                 \
    {                                                                                              \
        return name##_kernel(AVX2_VECTORS, state, text);                                           \
    }                                                                                              \
    static size_t name##_basic(void *state, str text)                                              \
    {                                                                                              \
        return name##_kernel(BASIC_VECTORS, state, text);                                          \
    }                                                                                              \
    static inline size_t name(void *state, str text)                                               \
    {                                                                                              \
        if (text.len < WINDOW || !cpu_vectors)                                                     \
            return 0;                                                                              \
        return cpu_vectors == VECTORS_AVX2 ? name##_avx2(state, text) : name##_basic(state, text); \
    }
#elif defined(HAVE_VECTORS)
#define DEFINE_KERNEL(name)                                                                        \
    static size_t name(void *state, str text)                                                      \
    {                                                                                              \
        return cpu_vectors ? name##_kernel(BASIC_VECTORS, state, text) : 0;                        \
    }
#else
#define DEFINE_KERNEL(name)                                                                        \
    static size_t name(void *state, str text)                                                      \
    {                                                                                              \
        (void)name##_kernel, (void)state, (void)text;                                              \
        return 0;                                                                                  \
    }
#endif

/*
 * Like strpbrk: returns the first byte from `at` on that is one of the few `bytes`, or `end`. It
 * looks at 16 bytes at a time, which suits short distances.
 */
INLINED const char *find_first_of(const char *at, const char *end, str bytes)
{
#ifdef HAVE_VECTORS
    for (; cpu_vectors && end - at >= LANES; at += LANES) {
        const uint64_t found = lanes_bits(lanes_among(lanes_at(at), bytes));
        if (found)
            return at + first_bit(found);
    }
#endif
    for (; at < end; at++)
        for (size_t i = 0; i < bytes.len; i++)
            if (*at == bytes.data[i])
                return at;
    return at;
}

#endif
