#include "deliver/delivery.h"

#include "base/civil_time.h"
#include "mime/converter.h"
#include "system/log.h"

#include <string.h>

enum { LOGGED_LIST_BYTES = 4096 };

void delivery_outcome(struct delivery *delivery, const char *verb, str object, struct place place)
{
    struct buf *out = &delivery->outcome;
    char digits[DECIMAL_BYTES];
    if (out->len > LOGGED_LIST_BYTES)
        return;
    buf_add_text(out, out->len ? ", " : "");
    buf_add_text(out, verb);
    if (object.data) {
        buf_add_char(out, ' ');
        buf_add_excerpt(out, object, LOGGED_FIELD_BYTES);
    }
    if (place.script) {
        buf_add_text(out, " by ");
        buf_add_escaped(out, str_from(place.script->path));
        buf_add_char(out, ':');
        buf_add_text(out, decimal(digits, place_position(place).line, 1));
    }
}

bool delivery_has_log_room(const struct delivery *delivery)
{
    return delivery->problems.len <= LOGGED_LIST_BYTES;
}

void delivery_problem(struct delivery *delivery, bool is_failure, const char *format, ...)
{
    delivery->has_failure |= is_failure;
    if (!delivery_has_log_room(delivery) && !is_failure)
        return;
    va_list args;
    va_start(args, format);
    const str text = arena_vprintf(&delivery->arena, format, args);
    va_end(args);
    buf_add_text(&delivery->problems, "; ");
    buf_add_escaped(&delivery->problems, str_head(text, LOGGED_LIST_BYTES / 4));
}

const char *delivery_describe(struct delivery *delivery)
{
    const struct header *header = &delivery->spool.message.original_header;
    struct buf line = {0};
    log_describe(&line, delivery->envelope.sender, header_raw(header, "Message-ID"),
                 header_text(header, "Subject"), delivery->spool.meter.sizes.bytes);
    return buf_finish(&line, &delivery->arena).data;
}

void delivery_write_log(struct delivery *delivery, int status)
{
    if (converter_missing())
        delivery_problem(delivery, false,
                         "iconv cannot load its converter for %s, so tests may have missed text",
                         converter_missing());
    if (status == STATUS_DEFERRED) {
        delivery->outcome.len = 0;
        buf_add_text(&delivery->outcome, "deferred");
    }
    buf_add(&delivery->outcome, buf_str(&delivery->problems));
    log_pieces(delivery->rescue->description, buf_cstr(&delivery->outcome));
    if (delivery->problems.len)
        log_alert(delivery->outcome.data, delivery->has_failure);
}
