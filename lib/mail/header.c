#include "mail/header.h"

#include "base/limits.h"
#include "base/scan.h"
#include "base/utf8.h"
#include "mime/params.h"
#include "mime/words.h"

#include <string.h>

struct field_cache {
    str text, addresses;
};

enum { LONGEST_NAME = 997, CACHE_BYTES = 128 << 10, SHOWN_BYTES = 32 << 10 };
enum { MOST_CACHES = 0x7ff, FIRST_ROOM = 4, MOST_ROOM = LIMIT_MIME_PARTS };

/* The decoded values of a header's fields. A borrowed header shares them with its source. */
struct field_caches {
    struct arena *arena;
    struct field_cache *items;
    size_t count, capacity, bytes;
};

static bool is_name_char(char c)
{
    return c > ' ' && c < 0x7f && c != ':';
}

bool header_name_is_valid(str name)
{
    return name.len && name.len <= LONGEST_NAME && str_all(name, is_name_char);
}

str header_line_name(str line)
{
    line = utf8_skip_bom(line);
    size_t len = 0;
    while (len < line.len && is_name_char(line.data[len]))
        len++;
    size_t colon = len;
    while (is_blank(str_at(line, colon)))
        colon++;
    return str_head(line, str_at(line, colon) == ':' && len <= LONGEST_NAME ? len : 0);
}

size_t header_length(str text)
{
    for (str rest = text; rest.len;)
        if (!str_chomp(str_cut_line(&rest)).len)
            return text.len - rest.len;
    return 0;
}

bool header_is_too_large(str text)
{
    const bool has_empty_line = str_ends(text, "\n\n") || str_ends(text, "\n\r\n");
    return (has_empty_line ? str_chomp(text) : text).len > LIMIT_HEADER_BYTES;
}

bool is_mime_field_name(str name)
{
    return str_starts_nocase(name, "Content-") || str_is(name, "MIME-Version");
}

str header_cut_field(str *rest)
{
    const str start = *rest;
    if (str_chomp(str_cut_line(rest)).len)
        while (is_blank(str_at(*rest, 0)))
            str_cut_line(rest);
    return str_head(start, start.len - rest->len);
}

/* Moves the fields to an array of their own, with room at both ends. */
static void grow(struct header *header)
{
    const size_t room = min_size(header->count, MOST_ROOM) + FIRST_ROOM;
    struct field *fields = arena_alloc(header->arena, (header->count + 2 * room) * sizeof *fields);
    if (header->count)
        memcpy(fields + room, header->fields, header->count * sizeof *fields);
    header->fields = fields + room;
    header->headroom = room;
    header->capacity = header->count + room;
}

static struct field field_of(str whole)
{
    const str name = header_line_name(whole);
    return (struct field){.raw = whole.data,
                          .len = (uint32_t)whole.len,
                          .name_len = (uint16_t)name.len,
                          .name_at = (unsigned)(name.data - whole.data) & 3};
}

struct field *header_insert(struct header *header, size_t position, str whole)
{
    const bool is_early = position < header->count / 2;
    if (is_early ? !header->headroom : header->count >= header->capacity)
        grow(header);
    if (is_early) {
        header->headroom--;
        header->capacity++;
        header->fields--;
        memmove(header->fields, header->fields + 1, position * sizeof *header->fields);
    } else {
        memmove(header->fields + position + 1, header->fields + position,
                (header->count - position) * sizeof *header->fields);
    }
    header->count++;
    header->own_charset = STR_NONE;
    header->fields[position] = field_of(whole);
    return &header->fields[position];
}

void header_remove(struct header *header, const bool *to_remove)
{
    header->own_charset = STR_NONE;
    for (; !header->capacity && header->count && *to_remove; to_remove++) {
        header->fields++;
        header->count--;
    }
    if (!header->count || !memchr(to_remove, 1, header->count))
        return;
    if (!header->capacity)
        grow(header);
    size_t kept = 0;
    for (size_t i = 0; i < header->count; i++)
        if (!to_remove[i])
            header->fields[kept++] = header->fields[i];
    header->count = kept;
}

static size_t count_fields(str text)
{
    size_t count = 0;
    while (str_chomp(header_cut_field(&text)).len)
        count++;
    return count;
}

bool header_has_too_many_fields(str text)
{
    return text.len > LIMIT_HEADER_FIELDS && count_fields(text) > LIMIT_HEADER_FIELDS;
}

void header_parse(struct header *header, str text, struct arena *arena)
{
    const size_t count = count_fields(text), capacity = count + FIRST_ROOM;
    struct field *fields = arena_alloc(arena, (FIRST_ROOM + capacity) * sizeof *fields);
    *header = (struct header){
        fields + FIRST_ROOM, count, capacity, FIRST_ROOM, NEW(arena, struct field_caches), STR(""),
        .arena = arena};
    header->caches->arena = arena;
    for (size_t i = 0; i < count; i++)
        header->fields[i] = field_of(header_cut_field(&text));
    if (text.len)
        header->separator = str_cut_line(&text);
}

void header_borrow(struct header *header, const struct header *source, struct arena *arena)
{
    *header = *source;
    header->capacity = header->headroom = 0;
    header->arena = arena;
}

str header_raw_in(str text, const char *name)
{
    for (str whole; str_chomp(whole = header_cut_field(&text)).len;) {
        const struct field field = field_of(whole);
        if (str_is(field_name(&field), name))
            return field_raw(&field);
    }
    return STR_NONE;
}

struct field *header_next(const struct header *header, str name, const struct field *after)
{
    if (!name.len || !header->count)
        return NULL;
    struct field *field = header->fields + (after ? after - header->fields + 1 : 0);
    for (const struct field *end = header->fields + header->count; field < end; field++)
        if (field->name_len == name.len && str_equal_nocase(field_name(field), name))
            return field;
    return NULL;
}

str header_raw(const struct header *header, const char *name)
{
    const struct field *field = header_next(header, str_from(name), NULL);
    return field ? field_raw(field) : STR_NONE;
}

str field_raw(const struct field *field)
{
    str rest = field_whole(field);
    str_cut(&rest, ':');
    return str_trim(rest);
}

/* Returns the field's cache entry, or null once the header's caches have reached their limit. */
static struct field_cache *cache_of(struct header *header, struct field *field)
{
    struct field_caches *caches = header->caches;
    const size_t cost = sizeof *caches->items + field->len;
    if (!field->cache && caches->bytes + cost <= CACHE_BYTES && caches->count < MOST_CACHES) {
        if (caches->count == caches->capacity) {
            caches->capacity = caches->capacity ? 4 * caches->capacity : FIRST_ROOM;
            struct field_cache *items =
                arena_alloc(caches->arena, caches->capacity * sizeof *items);
            if (caches->count)
                memcpy(items, caches->items, caches->count * sizeof *items);
            caches->items = items;
        }
        caches->bytes += cost;
        field->cache = ++caches->count & MOST_CACHES;
    }
    return field->cache ? &caches->items[field->cache - 1] : NULL;
}

/* The charset is cached, since decoding any field may need it. Only for that is const cast away. */
str header_charset(const struct header *header)
{
    if (!header->own_charset.data) {
        struct buf label = {0};
        params_get_bytes(&label, header_raw(header, "Content-Type"), STR("charset"));
        ((struct header *)header)->own_charset = buf_finish(&label, header->arena);
    }
    return header->own_charset.len ? header->own_charset : str_from(header->outer_charset);
}

static void add_decoded(struct buf *out, const struct header *header, str raw, bool as_shown)
{
    words_decode(
        out, raw,
        (struct raw_text){is_valid_utf8(raw) ? STR_NONE : header_charset(header), as_shown});
}

static str decode(const struct header *header, str raw, struct arena *arena)
{
    if (words_are_plain(raw))
        return raw;
    struct buf decoded = {0};
    add_decoded(&decoded, header, raw, false);
    return str_trim(buf_finish(&decoded, arena));
}

str field_spaced_text(const struct header *header, const struct field *field, struct arena *scratch)
{
    struct buf decoded = {0};
    add_decoded(&decoded, header, field_raw(field), true);
    return str_trim(buf_finish(&decoded, scratch));
}

str field_text(struct header *header, struct field *field, struct arena *scratch)
{
    struct field_cache *cache = cache_of(header, field);
    if (cache && !cache->text.data)
        cache->text = decode(header, field_raw(field), header->caches->arena);
    return cache ? cache->text : decode(header, field_raw(field), scratch);
}

str header_text(const struct header *header, const char *name)
{
    const struct field *field = header_next(header, str_from(name), NULL);
    return field ? decode(header, utf8_truncate(field_raw(field), SHOWN_BYTES), header->arena)
                 : STR_NONE;
}

bool field_visit_addresses(struct header *header, struct field *field,
                           struct address_visitor *visitor)
{
    struct field_cache *cache = cache_of(header, field);
    if (cache && !cache->addresses.data)
        cache->addresses = address_parse_list(header->caches->arena, field_raw(field));
    return cache ? address_visit_list(cache->addresses, visitor)
                 : address_visit_field(field_raw(field), visitor);
}

uint64_t header_size(const struct header *header, str eol)
{
    uint64_t size = header->separator.len;
    for (size_t i = 0; i < header->count; i++) {
        const str field = field_whole(&header->fields[i]);
        const bool followed = i + 1 < header->count || header->separator.len;
        size += field.len + (followed && !str_ends(field, "\n") ? eol.len : 0);
    }
    return size;
}
