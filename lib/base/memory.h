/* Allocation that never returns null, and arenas for what shares a lifetime. */
#ifndef BASE_MEMORY_H
#define BASE_MEMORY_H

#include "base/str.h"

#include <stdalign.h>
#include <stdarg.h>
#include <string.h>

/* The handler must end the process. Without one, the process aborts. */
void on_out_of_memory(void (*handler)(void));
_Noreturn void out_of_memory(void);

void *xcalloc(size_t count, size_t size);
void *xresize(void *memory, size_t count, size_t size);
/* Makes room for item number `count` of an array that grows one at a time, from null. */
void *xgrow(void *items, size_t count, size_t size);

/* For qsort and bsearch on an array of uint64_t. */
int compare_u64(const void *first, const void *second);

struct arena_chunk {
    struct arena_chunk *previous;
    size_t size;
    alignas(uint64_t) char bytes[];
};

/* A zeroed arena is empty and ready. A copy of the struct is a checkpoint to release back to. */
struct arena {
    struct arena_chunk *chunk;
    size_t used;
};

#define NEW(arena, type) ((type *)arena_alloc_inline(arena, sizeof(type)))

/* Starts a new chunk with `size` bytes that are not zeroed. */
void *arena_alloc_chunk(struct arena *arena, size_t size);

/* For a constant size, this takes a few instructions in the place of two calls. */
static inline __attribute__((always_inline)) void *arena_alloc_inline(struct arena *arena,
                                                                      size_t size)
{
    const size_t start = (arena->used + alignof(uint64_t) - 1) & ~(alignof(uint64_t) - 1);
    if (!arena->chunk || start + size > arena->chunk->size)
        return memset(arena_alloc_chunk(arena, size), 0, size);
    arena->used = start + size;
    return memset(arena->chunk->bytes + start, 0, size);
}

void *arena_alloc(struct arena *arena, size_t size); /* zeroed */
str arena_copy(struct arena *arena, str text);       /* also ends in NUL, as do the next two */
str arena_printf(struct arena *arena, const char *format, ...) PRINTF_LIKE(2);
str arena_vprintf(struct arena *arena, const char *format, va_list args);
/* Takes over text from xresize. That spares a large one the memory of a second copy. */
str arena_adopt(struct arena *arena, char *text, size_t len);
/* Takes over all that `other` holds, and leaves that empty. */
void arena_absorb(struct arena *arena, struct arena *other);
void arena_release(struct arena *arena, struct arena checkpoint);
void arena_free(struct arena *arena);

#endif
