#include "mail/attachment.h"

#include "mail/decode.h"
#include "mime/params.h"

#include <errno.h>
#include <string.h>

str attachment_name(const struct header *header, struct arena *arena)
{
    struct buf name = {0};
    if (!params_get_text(&name, header_raw(header, "Content-Disposition"), STR("filename"),
                         (struct raw_text){STR(""), true}) ||
        !name.len)
        params_get_text(&name, header_raw(header, "Content-Type"), STR("name"),
                        (struct raw_text){STR(""), true});
    return buf_finish(&name, arena);
}

const char *attachment_type(const struct part *part, str name)
{
    static const struct {
        const char *type, *endings, *start;
    } kinds[] = {
        {"application/pdf", "pdf", "%PDF-"},
        {"application/zip", "zip docx xlsx pptx odt ods odp", "PK\3\4"},
        {"application/rtf", "rtf", "{\\rtf"},
        {"application/postscript", "ps", "%!PS"},
        {"application/msword", "doc", NULL},
        {"application/vnd.ms-excel", "xls", NULL},
        {"application/vnd.ms-powerpoint", "ppt", NULL},
        {"image/png", "png", "\x89PNG"},
        {"image/jpeg", "jpg jpeg", "\xff\xd8\xff"},
        {"image/tiff", "tif tiff", NULL},
        {"text/html", "html htm", NULL},
        {"text/plain", "txt csv tsv md log xml json ics vcf", NULL},
    };
    if (strcmp(part_type(part), "application/octet-stream") != 0)
        return part_type(part);
    struct buf start = {0};
    struct buf_sink collector;
    const char *type = NULL;
    decode_bytes(part, buf_sink_init(&collector, &start, 8));
    for (size_t i = 0; i < COUNT_OF(kinds) && !type; i++)
        if (kinds[i].start && str_starts(buf_str(&start), kinds[i].start))
            type = kinds[i].type;
    for (size_t i = 0; i < COUNT_OF(kinds) && !type; i++)
        if (str_has(name, ".") && str_in(str_after_last(name, '.'), kinds[i].endings))
            type = kinds[i].type;
    buf_free(&start);
    return type ? type : part_type(part);
}

struct decoded_content {
    struct content content;
    struct part part;
};

static int stream_decoded(const struct content *content, struct sink *sink)
{
    const struct part *part = &((const struct decoded_content *)content)->part;
    struct size_sink open_end; /* decoding closes its sink, and streaming must not */
    size_sink_init(&open_end, sink);
    open_end.sink.close = NULL;
    decode_bytes(part, &open_end.sink);
    return part->body.source && part->body.source->error ? *part->body.source->error : 0;
}

const struct content *attachment_content(const struct part *part, struct arena *arena)
{
    struct decoded_content *decoded = NEW(arena, struct decoded_content);
    *decoded = (struct decoded_content){{stream_decoded}, *part};
    return &decoded->content;
}
