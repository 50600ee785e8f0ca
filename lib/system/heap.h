/* Hints to the allocator. They change only speed and memory use, and do nothing outside glibc. */
#ifndef SYSTEM_HEAP_H
#define SYSTEM_HEAP_H

#include <stddef.h>

/*
 * Makes malloc use mmap for large blocks, so that they grow without a copy and return to the system
 * when freed.
 */
void heap_map_large_blocks(void);
/*
 * Announces many small allocations of about `size` bytes in all. If that is large, they are placed
 * in a huge page, which saves page faults but takes 2 MiB.
 */
void heap_expect(size_t size);

#endif
