#include "mail/stored.h"

#include "mail/date.h"
#include "mail/gunzip.h"
#include "system/io.h"

#include <errno.h>
#include <fcntl.h>

enum { FIRST_READ_BYTES = 16 << 10, SNIFFED_BYTES = 512 };

const char *compression_name(str start)
{
    static const struct {
        const char *signature, *name;
    } formats[] = {
        {"\037\213", "gzip"}, {"\3757zXZ", "xz"}, {"(\265/\375", "zstd"}, {"Dovecot-LZ4", "lz4"}};
    for (size_t i = 0; i < COUNT_OF(formats); i++)
        if (str_starts(start, formats[i].signature))
            return formats[i].name;
    return str_starts(start, "BZh") && is_digit(str_at(start, 3)) ? "bzip2" : NULL;
}

/*
 * Returns a span of the whole content. Most mail fits into the first read, and then stays in
 * memory.
 */
static struct span open_content(struct stored_message *stored, uint64_t file_size,
                                struct arena *arena)
{
    char block[FIRST_READ_BYTES];
    struct span whole = {.source = &stored->source, .len = file_size};
    size_t count = span_read(whole, 0, block, sizeof block);
    if (starts_like_gzip((str){block, count})) {
        stored->source.gzip = gunzip_open(stored->source.fd);
        const struct span unmeasured = {.source = &stored->source, .len = SPAN_TO_END};
        for (whole.len = 0;
             (count = span_read(unmeasured, whole.len, block, sizeof block)) == sizeof block;)
            whole.len += count;
        whole.len += count;
    }
    return count == whole.len ? span_of(arena_copy(arena, (str){block, count})) : whole;
}

int stored_message_open(struct stored_message *stored, int fd, const struct envelope_flags *flags,
                        struct arena *arena)
{
    struct stat status = {0};
    *stored = (struct stored_message){.source = {.fd = fd, .error = &stored->error}};
    if (fstat(fd, &status) != 0)
        return stored->error = errno;
    stored->modified = status.st_mtime;
    const struct span whole = open_content(stored, (uint64_t)status.st_size, arena);
    message_open(&stored->message, arena, whole);
    str rest = message_header_bytes(&stored->message);
    const str from_line = cut_preamble(&rest);
    const size_t dropped = message_header_bytes(&stored->message).len - rest.len;
    if (dropped)
        message_init(&stored->message, arena, span_slice(whole, dropped, whole.len), rest, 0);
    envelope_gather(&stored->envelope, arena, flags, from_line,
                    message_header_bytes(&stored->message));
    return stored->error;
}

int stored_message_open_path(struct stored_message *stored, const char *path, struct arena *arena)
{
    static const struct envelope_flags flags = {.delimiters = "", .ignore_environment = true};
    const int fd = open_file(path, O_RDONLY | O_NONBLOCK);
    if (fd >= 0)
        return stored_message_open(stored, fd, &flags, arena);
    *stored = (struct stored_message){.source.fd = -1, .error = errno};
    return stored->error;
}

static bool has_usual_field(const struct header *header)
{
    for (size_t i = 0; i < header->count; i++)
        if (str_in(field_name(&header->fields[i]),
                   "Return-Path Received From To Subject Date Message-ID X-Sieve-Deliver"))
            return true;
    return false;
}

static bool is_binary(char c)
{
    return is_control(c) && !is_one_of(c, "\t\n\f\r\033");
}

/*
 * mbsync stores a placeholder instead of a large message, and deletes the real message if the
 * placeholder is moved.
 */
static bool is_placeholder(const struct message *message)
{
    char buffer[SNIFFED_BYTES];
    if (!str_starts(str_trim(header_raw(&message->original_header, "Subject")), "[placeholder]"))
        return false;
    const str body = {buffer, span_read(message->root->body, 0, buffer, sizeof buffer)};
    return body.len < sizeof buffer && str_has(body, "this message is over the MaxSize limit");
}

const char *stored_message_format_fault(const struct stored_message *stored)
{
    const struct message *message = &stored->message;
    char buffer[SNIFFED_BYTES];
    str start = str_head(message_header_bytes(message), sizeof buffer);
    if (message->header_fault)
        start = (str){buffer, span_read(message->original, 0, buffer, sizeof buffer)};
    /* Compression is checked first, because a small compressed file may hold readable fields. */
    if (compression_name(start))
        return arena_printf(message->arena, "it is compressed with %s", compression_name(start))
            .data;
    if (str_starts(start, "CRYPTED\3\7") || str_starts(start, "age-encryption.org/") ||
        str_starts(start, "-----BEGIN PGP MESSAGE") || str_starts(start, "-----BEGIN AGE"))
        return "it is encrypted";
    if (is_placeholder(message))
        return "it is mbsync's placeholder for a message over MaxSize";
    if (message->header_fault ? header_line_name(start).len > 0
                              : has_usual_field(&message->original_header))
        return NULL;
    return !start.len ? "it is empty" : str_any(start, is_binary) ? "it is not text" : NULL;
}

int64_t stored_message_mbox_time(const struct stored_message *stored)
{
    struct date date = {0};
    int64_t seconds;
    if (date_parse_from_line(stored->envelope.from_line, &seconds))
        return seconds;
    return date_parse(header_raw(&stored->message.original_header, "Date"), &date) ? date.seconds
                                                                                   : 0;
}

void stored_message_close(struct stored_message *stored)
{
    message_close(&stored->message);
    if (stored->source.gzip)
        gunzip_close(stored->source.gzip);
    close_quietly(stored->source.fd);
}
