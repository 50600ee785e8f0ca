#include "sieve/ext/body/texts.h"

#include "mail/decode.h"
#include "sieve/run/attachments.h"

static bool type_is_wanted(str type, str wanted)
{
    if (!wanted.len || str_equal_nocase(type, wanted))
        return true;
    return str_equal_nocase(str_cut(&type, '/'), wanted);
}

static bool part_is_wanted(const struct part *part, const struct transform *transform)
{
    if (transform->kind != TRANSFORM_CONTENT)
        return part_is_text(part) || part->is_packed;
    for (size_t i = 0; i < transform->types.count; i++)
        if (type_is_wanted(str_from(part_type(part)), transform->types.items[i]))
            return true;
    return false;
}

static void read_part(struct run *run, const struct part *part, enum text_view view,
                      struct text_reader *reader)
{
    if (!part->child) {
        decode_content(part, view, &reader->sink);
    } else if (part->kind == PART_MESSAGE) {
        decode_raw_header(run_header(run, part->child), &reader->sink);
    } else {
        decode_raw_span(span_slice(part->body, 0, part->prologue_len), &reader->sink);
        const bool has_epilogue = part->epilogue_from != SPAN_TO_END;
        if (!reader->is_done)
            decode_raw_span(has_epilogue
                                ? span_slice(part->body, part->epilogue_from, part->body.len)
                                : span_of(STR("")),
                            &reader->sink);
    }
}

void body_read(struct run *run, const struct transform *transform, struct text_reader *reader)
{
    const struct part *root = run_root(run);
    run_header(run, root);
    if (run_failed(run) || !part_has_body(run->message, root))
        return;
    if (transform->kind == TRANSFORM_RAW) {
        decode_raw_body(run->message, root, &reader->sink);
    } else if (run_index(run)) {
        const enum text_view view = transform->kind == TRANSFORM_CONTENT ? VIEW_CONTENT
                                    : transform->kind == TRANSFORM_TEXT  ? VIEW_SHOWN
                                                                         : VIEW_WITH_UNSHOWN;
        for (const struct part *part = root; part && !reader->is_done; part = part_next(part, root))
            if ((view == VIEW_CONTENT || !attachment_read(run, part, view, &reader->sink)) &&
                part_is_wanted(part, transform))
                read_part(run, part, view, reader);
    }
}
