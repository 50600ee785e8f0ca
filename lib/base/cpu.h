/* Chooses between vector code and the portable code beside it, at run time. */
#ifndef BASE_CPU_H
#define BASE_CPU_H

#include <stdbool.h>

#if defined(__x86_64__) && __has_include(<sys/platform/x86.h>)
#include <immintrin.h>
#define HAVE_AVX2 1
#define AVX2_FUNCTION __attribute__((target("avx2,popcnt")))

AVX2_FUNCTION static inline __m256i vector_load(const void *bytes)
{
    return _mm256_loadu_si256(bytes);
}

/* A 16-byte table in both halves, as the byte shuffle wants it. */
AVX2_FUNCTION static inline __m256i vector_table(const void *bytes)
{
    return _mm256_broadcastsi128_si256(_mm_loadu_si128(bytes));
}

/* One bit for each byte that equals `c`. */
AVX2_FUNCTION static inline unsigned vector_equal(__m256i bytes, char c)
{
    return (unsigned)_mm256_movemask_epi8(_mm256_cmpeq_epi8(bytes, _mm256_set1_epi8(c)));
}
#endif

extern bool cpu_vectors_allowed;

bool cpu_has_avx2(void);
/* Lets tests hold the two paths against each other. */
void cpu_allow_vectors(bool allowed);

#endif
