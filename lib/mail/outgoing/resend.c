#include "mail/outgoing/resend.h"

#include "mail/header.h"

#include <string.h>

enum line_state { UNDECIDED, PASSED, DROPPED, IN_BODY };

struct field_filter {
    struct stage stage;
    enum line_state state;
    bool drops_field;
    size_t len;
    char start[128]; /* the start of the line, held back while the state is UNDECIDED */
};

static void decide(struct field_filter *self)
{
    const str start = {self->start, self->len};
    if (!is_blank(str_at(start, 0)))
        self->drops_field = str_is(header_line_name(start), "Return-Path");
    if (!self->drops_field)
        stage_add(&self->stage, start);
    self->state = !str_chomp(start).len   ? IN_BODY
                  : str_ends(start, "\n") ? UNDECIDED
                  : self->drops_field     ? DROPPED
                                          : PASSED;
    self->len = 0;
}

static bool write_filtered(struct sink *sink, str block)
{
    struct field_filter *self = (struct field_filter *)sink;
    while (block.len && self->state != IN_BODY) {
        str rest =
            str_head(block, self->state == UNDECIDED ? sizeof self->start - self->len : block.len);
        const str piece = str_cut_line(&rest);
        block = str_skip(block, piece.len);
        if (self->state == UNDECIDED) {
            memcpy(self->start + self->len, piece.data, piece.len);
            self->len += piece.len;
            if (self->len == sizeof self->start || str_ends(piece, "\n"))
                decide(self);
            continue;
        }
        if (self->state == PASSED)
            stage_add(&self->stage, piece);
        if (str_ends(piece, "\n"))
            self->state = UNDECIDED;
    }
    stage_add(&self->stage, block);
    return !self->stage.stopped;
}

static int stream_resent(const struct content *content, struct sink *sink)
{
    const struct content *original = ((const struct resent *)content)->original;
    struct field_filter filter = {.state = UNDECIDED};
    const int error =
        original->stream(original, stage_init(&filter.stage, write_filtered, NULL, sink));
    decide(&filter);
    stage_flush(&filter.stage);
    return error;
}

const struct content *resent_init(struct resent *self, const struct content *original)
{
    *self = (struct resent){{stream_resent}, original};
    return &self->content;
}
