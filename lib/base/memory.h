/* Allocation that never returns null, and arenas for what shares a lifetime. */
#ifndef BASE_MEMORY_H
#define BASE_MEMORY_H

#include "base/str.h"

#include <stdalign.h>
#include <stdarg.h>
#include <string.h>

/* Sets the function that out_of_memory calls, which must not return. The default is to abort. */
void on_out_of_memory(void (*handler)(void));
_Noreturn void out_of_memory(void);

void *xcalloc(size_t count, size_t size);
/* Like reallocarray(3). */
void *xresize(void *memory, size_t count, size_t size);
/*
 * Makes room for items[count], and returns the array, which may have moved. The capacity is
 * inferred from `count`, so the array must start as null and grow only through this function, by
 * one item at a time.
 */
void *xgrow(void *items, size_t count, size_t size);

/* For qsort and bsearch on an array of uint64_t. */
int compare_u64(const void *first, const void *second);

struct arena_chunk {
    struct arena_chunk *previous;
    size_t size;
    alignas(uint64_t) char bytes[];
};

/*
 * A zeroed arena is empty and ready for use. A copy of the struct is a checkpoint for
 * arena_release.
 */
struct arena {
    struct arena_chunk *chunk;
    size_t used;
};

#define NEW(arena, type) ((type *)arena_alloc_inline(arena, sizeof(type)))

/* The slow path of arena_alloc_inline: returns `size` bytes, not zeroed, from a new chunk. */
void *arena_alloc_chunk(struct arena *arena, size_t size);

/* arena_alloc for NEW. With a constant size, it compiles to a few instructions and no call. */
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
str arena_copy(struct arena *arena, str text);       /* adds a NUL, as do the next two */
str arena_printf(struct arena *arena, const char *format, ...) PRINTF_LIKE(2);
str arena_vprintf(struct arena *arena, const char *format, va_list args);
/*
 * Makes the arena the owner of `text`, which comes from xresize, so that a large text need not be
 * held twice. `text` becomes invalid; the result ends in NUL.
 */
str arena_adopt(struct arena *arena, char *text, size_t len);
/* Moves all allocations of `other` into `arena`, and leaves `other` empty. */
void arena_absorb(struct arena *arena, struct arena *other);
/* Frees everything that was allocated since `checkpoint` was copied from the arena. */
void arena_release(struct arena *arena, struct arena checkpoint);
void arena_free(struct arena *arena);

#endif
