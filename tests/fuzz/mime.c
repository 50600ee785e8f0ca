/* The part index, the decoders and the readers of attachments. The parts must add up to the message
 * again. */
#include "base/scan.h"
#include "base/utf8.h"
#include "fuzz.h"
#include "mail/attachments/attachment.h"
#include "mail/attachments/extraction.h"
#include "mail/decode.h"
#include "mail/history.h"
#include "mail/index.h"

/* It has a converter for PDF, which gives its input back. */
static const char *converter_for(struct extraction *extraction, const char *type)
{
    (void)extraction;
    return str_is(STR("application/pdf"), type) ? "cat" : NULL;
}

static bool convert(struct extraction *extraction, const char *command, const struct content *input,
                    struct sink *output)
{
    (void)extraction, (void)command;
    return !input->stream(input, output);
}

static void extract(const struct message *message, const struct part *part, str name)
{
    struct extraction extraction = {.converter_for = converter_for, .convert = convert};
    struct buf text = {0};
    struct buf_sink collector;
    extraction_init(&extraction, message);
    extraction.room = 1 << 20;
    extraction_read(&extraction, part, extraction_add(&extraction, part, name), VIEW_SHOWN,
                    buf_sink_init(&collector, &text, SIZE_MAX));
    insist(is_valid_utf8(buf_str(&text)) && !extraction.error);
    extraction_free(&extraction);
    buf_free(&text);
}

void fuzz(str input, struct arena *arena)
{
    struct message message;
    struct buf text = {0};
    struct buf_sink collector;
    message_open(&message, arena, span_of(input));
    extract(&message, &(struct part){.kept_type = "application/zip", .body = span_of(input)},
            STR(""));
    if (message_index(&message)) {
        insist(!snapshot_stream(history_snapshot(&message, message.root),
                                buf_sink_init(&collector, &text, SIZE_MAX)));
        insist(str_equal(buf_finish(&text, arena), input));
        for (const struct part *part = message.root; part; part = part_next(part, message.root)) {
            message_header(&message, part);
            if (!part->child)
                decode_content(part, VIEW_SHOWN, buf_sink_init(&collector, &text, SIZE_MAX));
            insist(is_valid_utf8(buf_finish(&text, arena)) || !part_is_text(part));
            if (!part->child)
                extract(&message, part, attachment_name(message_header(&message, part), arena));
        }
    }
    message_close(&message);
}
