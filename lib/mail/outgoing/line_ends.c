#include "mail/outgoing/line_ends.h"

#include "mail/lines.h"

struct lf_content {
    struct content content;
    const struct snapshot *message;
};

static int stream_with_lf(const struct content *content, struct sink *sink)
{
    return stream_as_lines(((const struct lf_content *)content)->message, false, sink);
}

const struct content *with_lf_line_ends(const struct snapshot *message, struct arena *arena)
{
    struct lf_content *self = NEW(arena, struct lf_content);
    *self = (struct lf_content){{stream_with_lf}, message};
    return &self->content;
}
