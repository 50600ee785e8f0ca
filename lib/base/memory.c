#include "base/memory.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Under ASan each allocation gets its own chunk, so overruns are seen. */
#if defined(__SANITIZE_ADDRESS__) || defined(SANITIZED)
enum { CHUNK_BYTES = 0 };
#else
enum { CHUNK_BYTES = 2 << 10 };
#endif

static void (*out_of_memory_handler)(void);

void on_out_of_memory(void (*handler)(void))
{
    out_of_memory_handler = handler;
}

_Noreturn void out_of_memory(void)
{
    if (out_of_memory_handler)
        out_of_memory_handler();
    abort();
}

void *xcalloc(size_t count, size_t size)
{
    void *memory = calloc(count ? count : 1, size);
    if (!memory)
        out_of_memory();
    return memory;
}

void *xresize(void *memory, size_t count, size_t size)
{
    memory = reallocarray(memory, count ? count : 1, size);
    if (!memory)
        out_of_memory();
    return memory;
}

void *xgrow(void *items, size_t count, size_t size)
{
    enum { FIRST_CAPACITY = 16 };
    const bool is_full = !count || (count >= FIRST_CAPACITY && !(count & (count - 1)));
    return is_full ? xresize(items, count ? 2 * count : FIRST_CAPACITY, size) : items;
}

static void add_chunk(struct arena *arena, struct arena_chunk *chunk, size_t size)
{
    chunk->previous = arena->chunk;
    chunk->size = size;
    *arena = (struct arena){chunk, 0};
}

void *arena_alloc_chunk(struct arena *arena, size_t size)
{
    const size_t room = size > CHUNK_BYTES ? size : CHUNK_BYTES;
    add_chunk(arena, xresize(NULL, 1, sizeof(struct arena_chunk) + room), room);
    arena->used = size;
    return arena->chunk->bytes;
}

void *arena_alloc(struct arena *arena, size_t size)
{
    return arena_alloc_inline(arena, size);
}

str arena_copy(struct arena *arena, str text)
{
    char *copy = arena_alloc(arena, text.len + 1);
    if (text.len)
        memcpy(copy, text.data, text.len);
    return (str){copy, text.len};
}

str arena_adopt(struct arena *arena, char *text, size_t len)
{
    struct arena_chunk *chunk = xresize(text, 1, sizeof *chunk + len + 1);
    memmove(chunk->bytes, chunk, len);
    chunk->bytes[len] = '\0';
    add_chunk(arena, chunk, len + 1);
    arena->used = len + 1;
    return (str){chunk->bytes, len};
}

str arena_vprintf(struct arena *arena, const char *format, va_list args)
{
    char *text = NULL;
    const int len = vasprintf(&text, format, args);
    if (len < 0)
        out_of_memory();
    const str copy = arena_copy(arena, (str){text, (size_t)len});
    free(text);
    return copy;
}

str arena_printf(struct arena *arena, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    const str text = arena_vprintf(arena, format, args);
    va_end(args);
    return text;
}

void arena_release(struct arena *arena, struct arena checkpoint)
{
    while (arena->chunk != checkpoint.chunk) {
        struct arena_chunk *previous = arena->chunk->previous;
        free(arena->chunk);
        arena->chunk = previous;
    }
    arena->used = checkpoint.used;
}

void arena_absorb(struct arena *arena, struct arena *other)
{
    struct arena_chunk *oldest = other->chunk;
    if (!oldest)
        return;
    while (oldest->previous)
        oldest = oldest->previous;
    oldest->previous = arena->chunk;
    *arena = *other;
    *other = (struct arena){0};
}

void arena_free(struct arena *arena)
{
    arena_release(arena, (struct arena){0});
}

int compare_u64(const void *first, const void *second)
{
    const uint64_t one = *(const uint64_t *)first, other = *(const uint64_t *)second;
    return (one > other) - (one < other);
}
