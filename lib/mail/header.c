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
    line = utf8_skip_mark(line);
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

static str cut_field(str *rest)
{
    const str start = *rest;
    if (str_chomp(str_cut_line(rest)).len)
        while (is_blank(str_at(*rest, 0)))
            str_cut_line(rest);
    return str_head(start, start.len - rest->len);
}

static void reserve(struct header *header, size_t capacity)
{
    struct field *fields = arena_alloc(header->arena, capacity * sizeof *fields);
    if (header->count)
        memcpy(fields, header->fields, header->count * sizeof *fields);
    header->fields = fields;
    header->capacity = capacity;
}

struct field *header_insert(struct header *header, size_t position, str whole)
{
    if (header->count == header->capacity)
        reserve(header, header->count + header->count / 8 + 8);
    header->own_charset = STR_NONE;
    struct field *field = header->fields + position;
    memmove(field + 1, field, (header->count++ - position) * sizeof *field);
    const str name = header_line_name(whole);
    *field = (struct field){.raw = whole.data,
                            .len = (uint32_t)whole.len,
                            .name_len = (uint16_t)name.len,
                            .name_at = (uint8_t)(name.data - whole.data)};
    return field;
}

bool header_parse(struct header *header, str text, struct arena *arena)
{
    *header = (struct header){.arena = arena, .separator = STR("")};
    size_t count = 0;
    for (str rest = text; str_chomp(cut_field(&rest)).len;)
        count++;
    if (count > LIMIT_HEADER_FIELDS)
        return false;
    reserve(header, count + 4);
    while (header->count < count)
        header_insert(header, header->count, cut_field(&text));
    if (text.len)
        header->separator = str_cut_line(&text);
    return true;
}

struct field *header_next(const struct header *header, str name, const struct field *after)
{
    for (size_t i = after ? (size_t)(after - header->fields) + 1 : 0; name.len && i < header->count;
         i++)
        if (header->fields[i].name_len == name.len &&
            str_equal_nocase(field_name(&header->fields[i]), name))
            return &header->fields[i];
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

/* Null once the header has used its share of memory, which only a hostile one does. */
static struct field_cache *cache_of(struct header *header, struct field *field)
{
    const size_t cost = sizeof *field->cache + field->len;
    if (!field->cache && header->cached_bytes + cost <= CACHE_BYTES) {
        field->cache = NEW(header->arena, struct field_cache);
        header->cached_bytes += cost;
    }
    return field->cache;
}

/* Every field may ask, so the answer is kept. That does not change what the header says. */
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
        cache->text = decode(header, field_raw(field), header->arena);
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
        cache->addresses = address_parse_list(header->arena, field_raw(field));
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
