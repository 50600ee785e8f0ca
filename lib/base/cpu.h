/* Which vector instructions to use. All vector code has plain code beside it. */
#ifndef BASE_CPU_H
#define BASE_CPU_H

#if defined(__SSE2__) || (defined(__ARM_NEON) && defined(__AARCH64EL__))
#define HAVE_VECTORS 1
#endif
#ifdef __x86_64__
#define HAVE_AVX2 1
#endif

enum cpu_vectors {
    VECTORS_NONE,
    VECTORS_BASIC, /* SSE2 or NEON, which every processor of their families has */
    VECTORS_AVX2
};

/*
 * The best instruction set that the processor has. Tests lower it, to compare the results of the
 * vector code and the plain code.
 */
extern enum cpu_vectors cpu_vectors;

#endif
