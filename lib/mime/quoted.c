/* The quoted-printable stage. A "=" that starts nothing is text, and lines may have any length. */
#include "base/vector.h"
#include "mime/transfer.h"

/*
 * White space at the end of a line is padding that a transport may have added, and is dropped (RFC
 * 2045). Only MOST_PADDING bytes, the longest legal line, are treated so. LONGEST_RUN is the most
 * literal text that the kernel copies in one step.
 */
enum { MOST_PADDING = 998, LONGEST_RUN = 96, IS_DIGIT = 16 };

static size_t padding_before(const char *end, const char *start)
{
    size_t len = 0;
    while (len < MOST_PADDING && end - len > start && is_space(*(end - len - 1)))
        len++;
    return len;
}

static bool is_padding(char c)
{
    return is_blank(c) || c == '\r';
}

/* Decodes an escape or a soft line break. Returns the bytes used, or 0 if it needs more input. */
static size_t take_escape(struct stage *stage, str text, bool is_last)
{
    const int byte = hex_pair(str_skip(text, 1));
    const size_t end = 1 + str_span(str_slice(text, 1, 1 + MOST_PADDING), is_padding);
    if (byte >= 0) {
        stage_put(stage, (char)byte);
        return 3;
    }
    if (end == text.len)
        return is_last ? end : 0;
    if (text.data[end] == '\n')
        return end + 1;
    if (text.len == 2 && !is_last)
        return 0;
    stage_put(stage, '=');
    return 1;
}

/* The values of the hexadecimal digits, plus IS_DIGIT. */
static const uint8_t digits[256] = {
    ['0'] = 16, 17, 18, 19, 20, 21,         22, 23, 24, 25, ['A'] = 26,
    27,         28, 29, 30, 31, ['a'] = 26, 27, 28, 29, 30, 31};

/*
 * Takes escapes and line ends without padding, each with the short run of text before it. Escapes
 * and soft breaks share one path, since no processor could predict which comes next.
 */
INLINED size_t take_plain_lines_kernel(struct vectors vectors, void *stage, str text)
{
    const char *from = text.data, *window = text.data;
    for (size_t left = text.len; left >= WINDOW + LONGEST_RUN; left -= WINDOW, window += WINDOW) {
        char *out = stage_room(stage, 2 * (size_t)(WINDOW + LONGEST_RUN));
        const uint64_t signs = vectors.among(window, STR("=")),
                       soft_breaks = signs << 1 | (signs << 1 & vectors.among(window, STR("\r")))
                                                      << 1,
                       taken = from > window ? (UINT64_C(1) << (from - window)) - 1 : 0;
        uint64_t specials = signs | (vectors.among(window, STR("\n")) & ~(soft_breaks | taken));
        for (; specials; specials &= specials - 1) {
            const unsigned char *special =
                (const unsigned char *)window + __builtin_ctzll(specials);
            size_t len = (size_t)((const char *)special - from);
            if (len > LONGEST_RUN)
                break;
            memcpy(out, from, LONGEST_RUN);
            if (*special == '\n') {
                len -= len && from[len - 1] == '\r';
                if (len && is_padding(from[len - 1]))
                    break;
                out[len] = '\r';
                out[len + 1] = '\n';
                out += len + 2;
                from = (const char *)special + 1;
                continue;
            }
            const unsigned high = digits[special[1]], low = digits[special[2]],
                           is_escape = (high & low) / IS_DIGIT, is_short = special[1] == '\n';
            if (!(is_escape + is_short + ((special[1] << 8 | special[2]) == ('\r' << 8 | '\n'))))
                break;
            out[len] = (char)(high << 4 | (low ^ IS_DIGIT));
            out += len + is_escape;
            from = (const char *)special + 3 - is_short;
        }
        stage_fill_to(stage, out);
        if (specials || window - from > LONGEST_RUN)
            break;
    }
    return (size_t)(from - text.data);
}
DEFINE_KERNEL(take_plain_lines)

/*
 * Returns the bytes used. Unless `is_last`, a final escape or white space whose meaning depends on
 * the next bytes is left unused.
 */
static size_t decode(struct stage *stage, str text, bool is_last)
{
    const char *at = text.data, *const end = at + text.len;
    const bool breaks_with_lf = ((const struct line_stage *)stage)->breaks_with_lf;
    while (at < end) {
        at += breaks_with_lf ? 0 : take_plain_lines(stage, (str){at, (size_t)(end - at)});
        const char *special = find_first_of(at, end, STR("=\n"));
        const size_t padding = special == end || *special == '\n' ? padding_before(special, at) : 0;
        stage_add(stage, (str){at, (size_t)(special - at) - padding});
        if (special == end)
            return text.len - padding;
        size_t used = 1;
        if (*special == '\n')
            stage_add(stage, breaks_with_lf ? STR("\n") : STR("\r\n"));
        else if (!(used = take_escape(stage, (str){special, (size_t)(end - special)}, is_last)))
            return (size_t)(special - text.data);
        at = special + used;
    }
    return text.len;
}

static bool write_quoted(struct sink *sink, str block)
{
    struct line_stage *self = (struct line_stage *)sink;
    while (self->len && block.len) {
        const str piece = str_head(block, sizeof self->held - self->len);
        memcpy(self->held + self->len, piece.data, piece.len);
        const str text = {self->held, self->len + piece.len},
                  left = str_skip(text, decode(&self->stage, text, false));
        self->len = left.len > piece.len ? left.len : 0;
        memmove(self->held, left.data, self->len);
        block = str_skip(block, piece.len - (left.len - self->len));
    }
    if (block.len) {
        const str left = str_skip(block, decode(&self->stage, block, false));
        memcpy(self->held, left.data, self->len = left.len);
    }
    return !self->stage.stopped;
}

static void close_quoted(struct sink *sink)
{
    struct line_stage *self = (struct line_stage *)sink;
    decode(&self->stage, (str){self->held, self->len}, true);
    stage_close(sink);
}

struct sink *quoted_stage_init(struct line_stage *self, struct sink *next)
{
    self->in_data = self->breaks_with_lf = false;
    self->len = 0;
    return stage_init(&self->stage, write_quoted, close_quoted, next);
}
