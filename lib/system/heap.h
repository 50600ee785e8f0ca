/* Hints to the allocator. They change only speed and memory use, and do nothing outside glibc. */
#ifndef SYSTEM_HEAP_H
#define SYSTEM_HEAP_H

#include <stddef.h>

/* Large blocks get mappings of their own, which grow without a copy and go back when freed. */
void heap_map_large_blocks(void);
/* Call before allocating about `size` bytes. Many come cheaper in a huge page, which takes 2 MiB.
 */
void heap_expect(size_t size);

#endif
