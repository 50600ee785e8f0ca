#include "mime/documents/layout.h"

#define NO_BREAK_HYPHEN "\xe2\x80\x91"

enum { LARGEST_ASIDE_BYTES = 64 << 10 };

static struct flow *current_flow(struct layout *layout)
{
    return layout->aside_depth ? &layout->side : &layout->main;
}

static str take_gap(struct flow *flow)
{
    const enum gap gap = flow->has_text ? flow->gap : GAP_NONE;
    *flow = (struct flow){GAP_NONE, true};
    return gap == GAP_LINE ? STR("\r\n") : gap == GAP_SPACE ? STR(" ") : STR("");
}

static void release_aside(struct layout *layout)
{
    if (!layout->aside.len)
        return;
    layout->main.gap = GAP_LINE;
    stage_add(&layout->stage, take_gap(&layout->main));
    stage_add(&layout->stage, buf_str(&layout->aside));
    layout->main.gap = GAP_LINE;
    layout->aside.len = 0;
    layout->side = (struct flow){0};
}

/* `text` holds no line end. */
static void put(struct layout *layout, str text)
{
    if (!text.len)
        return;
    layout->count += text.len;
    if (!layout->aside_depth) {
        stage_add(&layout->stage, take_gap(&layout->main));
        stage_add(&layout->stage, text);
        return;
    }
    /*
     * To bound memory, a large aside is written early: between two of its paragraphs if possible.
     */
    if (layout->aside.len > LARGEST_ASIDE_BYTES / (layout->side.gap == GAP_LINE ? 2U : 1U))
        release_aside(layout);
    buf_add(&layout->aside, take_gap(&layout->side));
    buf_add(&layout->aside, text);
}

static void add(struct layout *layout, str text, bool joins_space)
{
    size_t start = 0;
    for (size_t i = 0; i < text.len; i++) {
        const char c = text.data[i];
        if (is_control(c) || (c == ' ' && joins_space)) {
            put(layout, str_slice(text, start, i));
            layout_gap(layout, joins_space || c == '\t' ? GAP_SPACE : GAP_LINE);
            start = i + 1;
        } else if (c == NO_BREAK_HYPHEN[0] && str_starts(str_skip(text, i), NO_BREAK_HYPHEN)) {
            put(layout, str_slice(text, start, i));
            put(layout, STR("-"));
            start = i + STR(NO_BREAK_HYPHEN).len;
        }
    }
    put(layout, str_skip(text, start));
}

void layout_init(struct layout *layout, struct sink *next)
{
    *layout = (struct layout){.count = 0};
    buffer_stage_init(&layout->stage, next);
}

void layout_add(struct layout *layout, str text)
{
    add(layout, text, false);
}

void layout_add_words(struct layout *layout, str text)
{
    add(layout, text, true);
}

void layout_gap(struct layout *layout, enum gap gap)
{
    struct flow *flow = current_flow(layout);
    flow->gap = gap > flow->gap ? gap : flow->gap;
}

void layout_end_cell(struct layout *layout)
{
    current_flow(layout)->gap = GAP_SPACE;
}

void layout_begin_aside(struct layout *layout)
{
    layout->aside_depth++;
    layout_gap(layout, GAP_LINE);
}

void layout_end_aside(struct layout *layout)
{
    layout_gap(layout, GAP_LINE);
    layout->aside_depth--;
}

void layout_end_paragraph(struct layout *layout)
{
    layout_gap(layout, GAP_LINE);
    if (!layout->aside_depth)
        release_aside(layout);
}

void layout_finish(struct layout *layout)
{
    release_aside(layout);
    buf_free(&layout->aside);
    stage_flush(&layout->stage);
    layout->main = (struct flow){0};
}
