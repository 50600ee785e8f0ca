/*
 * Sixteen bytes at a time, with SSE2 or NEON, which every processor of their families has. These
 * are inline, for the short hops of a decoder. Each has a plain loop beside it.
 */
#ifndef BASE_VECTOR_H
#define BASE_VECTOR_H

#include "base/cpu.h"
#include "base/str.h"

#include <string.h>

enum { VECTOR_BYTES = 16 };

#if defined(__SSE2__) || (defined(__ARM_NEON) && defined(__AARCH64EL__))
#define HAVE_VECTORS 1
#ifdef __SSE2__
#include <emmintrin.h>
#else
#include <arm_neon.h>
#endif

/* Comparing two gives -1 in each lane where it holds. Bytes outside ASCII are negative. */
typedef signed char lanes __attribute__((vector_size(VECTOR_BYTES)));

static inline lanes lanes_at(const char *bytes)
{
    lanes loaded;
    memcpy(&loaded, bytes, sizeof loaded);
    return loaded;
}

/* The first lane in which a comparison holds, or VECTOR_BYTES. */
static inline size_t lanes_first(lanes holds)
{
#ifdef __SSE2__
    return (size_t)__builtin_ctz((unsigned)_mm_movemask_epi8((__m128i)holds) | 1U << VECTOR_BYTES);
#else
    const uint64_t nibbles =
        vget_lane_u64(vreinterpret_u64_u8(vshrn_n_u16((uint16x8_t)holds, 4)), 0);
    return nibbles ? (size_t)__builtin_ctzll(nibbles) / 4 : VECTOR_BYTES;
#endif
}
#endif

/* The first of three bytes, which need not differ, from `at` on, or `end`. */
static inline const char *find_first_of(const char *at, const char *end, char a, char b, char c)
{
#ifdef HAVE_VECTORS
    for (; cpu_vectors_allowed && end - at >= VECTOR_BYTES; at += VECTOR_BYTES) {
        const lanes bytes = lanes_at(at);
        const size_t first = lanes_first((bytes == (signed char)a) | (bytes == (signed char)b) |
                                         (bytes == (signed char)c));
        if (first < VECTOR_BYTES)
            return at + first;
    }
#endif
    while (at < end && *at != a && *at != b && *at != c)
        at++;
    return at;
}

#endif
