#include "base/cpu.h"

#ifdef HAVE_AVX2
#include <sys/platform/x86.h>
#endif

bool cpu_vectors_allowed = true;

void cpu_allow_vectors(bool allowed)
{
    cpu_vectors_allowed = allowed;
}

bool cpu_has_avx2(void)
{
#ifdef HAVE_AVX2
    /* glibc has asked already; the CPUID instruction is slow in a virtual machine. */
    return cpu_vectors_allowed && CPU_FEATURE_ACTIVE(AVX2);
#else
    return false;
#endif
}
