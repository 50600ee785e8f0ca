#include "base/cpu.h"

#ifdef HAVE_VECTORS
enum cpu_vectors cpu_vectors = VECTORS_BASIC;
#else
enum cpu_vectors cpu_vectors = VECTORS_NONE;
#endif

#ifdef HAVE_AVX2
#if __has_include(<sys/platform/x86.h>)
#include <sys/platform/x86.h>
#endif

__attribute__((constructor)) static void detect_avx2(void)
{
#ifdef CPU_FEATURE_ACTIVE
    /* glibc has asked already; the CPUID instruction is slow in a virtual machine. */
    const int has_avx2 = CPU_FEATURE_ACTIVE(AVX2) && CPU_FEATURE_ACTIVE(BMI2);
#else
    __builtin_cpu_init();
    const int has_avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2");
#endif
    if (has_avx2)
        cpu_vectors = VECTORS_AVX2;
}
#endif
