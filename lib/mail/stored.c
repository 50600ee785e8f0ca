#include "mail/stored.h"

#include "base/io.h"
#include "mail/date.h"

#include <errno.h>

int stored_message_open(struct stored_message *stored, int fd, const struct envelope_flags *flags,
                        struct arena *arena)
{
    struct stat status = {0};
    *stored = (struct stored_message){.source = {.fd = fd, .error = &stored->error}};
    stored->error = fstat(fd, &status) == 0 ? source_detect_gzip(&stored->source) : errno;
    if (stored->error)
        return stored->error;
    stored->modified = status.st_mtime;
    const struct span whole = {.source = &stored->source,
                               .len = stored->source.gzip ? SPAN_TO_END : (uint64_t)status.st_size};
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

int64_t stored_message_dated(const struct stored_message *stored)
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
    source_close(&stored->source);
}
