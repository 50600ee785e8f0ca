#include "system/heap.h"

#include "system/platform.h"

#include <stdint.h>
#include <stdlib.h>

#if defined(__GLIBC__) && !defined(SANITIZED)

#include <malloc.h>

enum { LARGE_BLOCK = 128 << 10, HUGE_PAGE = 2 << 20, WORTH_A_HUGE_PAGE = 192 << 10 };

void heap_map_large_blocks(void)
{
    (void)mallopt(M_MMAP_THRESHOLD, LARGE_BLOCK);
}

/*
 * Grows the heap past the next huge page boundary, then shrinks the `filler` block to end at that
 * boundary. The filler stays allocated and untouched, so later blocks lie in the huge page.
 */
void heap_expect(size_t size)
{
    static char *filler;
    if (size < WORTH_A_HUGE_PAGE || filler)
        return;
    (void)mallopt(M_MMAP_THRESHOLD, 4 * HUGE_PAGE);
    (void)mallopt(M_TRIM_THRESHOLD, 4 * HUGE_PAGE);
    filler = malloc(2 * (size_t)HUGE_PAGE);
    if (filler) {
        const size_t lead = HUGE_PAGE - (uintptr_t)filler % HUGE_PAGE;
        prefer_huge_pages(filler + lead, HUGE_PAGE);
        char *shrunk = realloc(filler, lead);
        filler = shrunk ? shrunk : filler;
    }
    heap_map_large_blocks();
}

#else

void heap_map_large_blocks(void)
{
}

void heap_expect(size_t size)
{
    (void)size;
}

#endif
