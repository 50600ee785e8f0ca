#include "mail/text_store.h"

#include "system/io.h"
#include "system/platform.h"

enum { MEMORY_BYTES = 128 << 10 };

int text_store_open_file(const struct text_store *store)
{
    return store->open_in ? store->open_in(store->folder) : open_anonymous_file();
}

static bool append_to_file(struct text_store *store, str text)
{
    if (!store->file.error && !store->is_file_unusable) {
        store->file.fd = text_store_open_file(store);
        store->is_file_unusable = store->file.fd < 0;
        if (store->file.fd >= 0)
            store->file.error = store->shared_error ? store->shared_error : &store->error;
    }
    store->is_file_unusable = store->is_file_unusable || write_all(store->file.fd, text) != 0;
    return !store->is_file_unusable;
}

struct span text_store_add(struct text_store *store, str text)
{
    if (store->last.data && str_equal(text, store->last))
        return span_of(store->last);
    if (store->memory_size + text.len > MEMORY_BYTES && append_to_file(store, text)) {
        store->file_size += text.len;
        return (struct span){&store->file, NULL, store->file_size - text.len, text.len};
    }
    store->memory_size += text.len;
    store->last = arena_copy(store->arena, text);
    return span_of(store->last);
}

void text_store_close(struct text_store *store)
{
    if (store->file.error)
        close_quietly(store->file.fd);
    store->file.error = NULL;
}
