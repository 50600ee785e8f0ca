/* The part index, the decoders and the zip reader. The parts must add up to the message again. */
#include "base/scan.h"
#include "base/utf8.h"
#include "fuzz.h"
#include "mail/decode.h"
#include "mail/history.h"
#include "mail/index.h"
#include "mime/zip.h"

void fuzz(str input, struct arena *arena)
{
    struct message message;
    struct buf text = {0};
    struct buf_sink collector;
    uint64_t room = 1 << 20;
    struct sink *zip = zip_stage_new(buf_sink_init(&collector, &text, SIZE_MAX), &room);
    sink_write(zip, str_head(input, input.len / 2));
    sink_write(zip, str_skip(input, input.len / 2));
    sink_close(zip);
    buf_free(&text);
    message_open(&message, arena, span_of(input));
    if (message_index(&message)) {
        insist(!snapshot_stream(history_snapshot(&message, message.root),
                                buf_sink_init(&collector, &text, SIZE_MAX)));
        insist(str_equal(buf_finish(&text, arena), input));
        for (const struct part *part = message.root; part; part = part_next(part, message.root)) {
            message_header(&message, part);
            if (!part->child)
                decode_content(part, VIEW_SHOWN, buf_sink_init(&collector, &text, SIZE_MAX));
            insist(is_valid_utf8(buf_finish(&text, arena)) || !part_is_text(part));
        }
    }
    message_close(&message);
}
