#include "mime/words.h"

#include "base/scan.h"
#include "mime/charset.h"
#include "mime/transfer.h"

struct encoded_word {
    str charset, payload;
    bool base64;
    size_t len;
};

/* Reads `=?charset?q?`, and leaves what follows in `payload`. */
static bool parse_start(str text, struct encoded_word *word)
{
    str rest = str_skip(text, 2);
    str charset = str_cut(&rest, '?');
    const char method = to_lower(str_at(rest, 0));
    if (!charset.len || str_any(charset, is_space) || !is_one_of(method, "bq") ||
        str_at(rest, 1) != '?')
        return false;
    word->payload = str_skip(rest, 2);
    word->charset = str_cut(&charset, '*'); /* RFC 2231 adds a language after a star */
    word->base64 = method == 'b';
    return true;
}

/*
 * Returns the offset of the "?=" that ends an encoded word, or SIZE_MAX. Mailers leave "?"
 * unencoded, even before an escape, as in "Wie?=20geht". The search stops at the next word's start,
 * so that a header full of false starts takes linear time.
 */
static size_t find_end(str payload, bool has_escapes)
{
    size_t end = SIZE_MAX;
    for (size_t at = 0, last = 0; (at += str_find(str_skip(payload, at), '?')) < payload.len;
         last = at++) {
        if (end != SIZE_MAX && str_any(str_slice(payload, last, at), is_space))
            break;
        if (str_at(payload, at + 1) == '=') {
            end = at;
            if (!has_escapes || hex_pair(str_skip(payload, at + 2)) < 0)
                break;
        } else if (at && payload.data[at - 1] == '=' &&
                   parse_start(str_skip(payload, at - 1), &(struct encoded_word){0})) {
            break;
        }
    }
    return end;
}

static bool parse_word(str text, struct encoded_word *word)
{
    if (!parse_start(text, word))
        return false;
    const size_t end = find_end(word->payload, !word->base64);
    if (end == SIZE_MAX)
        return false;
    word->len = text.len - word->payload.len + end + 2;
    word->payload.len = end;
    return true;
}

static void add_payload(struct buf *out, const struct encoded_word *word)
{
    if (word->base64) {
        struct buf_sink collector;
        struct base64_stage stage;
        struct sink *sink = base64_stage_init(&stage, buf_sink_init(&collector, out, SIZE_MAX));
        sink_write(sink, word->payload);
        sink_close(sink);
        return;
    }
    for (str rest = word->payload; rest.len;) {
        const char c = rest.data[0];
        const int byte = c == '=' ? hex_pair(str_skip(rest, 1)) : -1;
        if (c != '\r' && c != '\n')
            buf_add_char(out, (char)(byte >= 0 ? byte : c == '_' ? ' ' : c));
        rest = str_skip(rest, byte >= 0 ? 3 : 1);
    }
}

static void add_plain(struct buf *out, str text, struct raw_text raw)
{
    while (text.len) {
        const str line = str_cut_line(&text), indent = str_head(text, str_span(text, is_blank));
        const bool has_tab = raw.shows_folds_as_spaces && str_has(indent, "\t");
        charset_convert_raw(out, raw.charset, has_tab ? str_trim_end(line) : str_chomp(line));
        if (has_tab) {
            buf_add_char(out, ' ');
            text = str_skip(text, indent.len);
        }
    }
}

static void flush_words(struct buf *out, str charset, struct buf *bytes)
{
    if (bytes->len)
        charset_convert(out, charset, buf_str(bytes));
    bytes->len = 0;
}

/*
 * Adjacent encoded words in one charset are converted together, because mailers split characters
 * between them. In UTF-16 and UTF-7, each word starts afresh.
 */
static bool may_join(str charset, str next)
{
    const bool restarts = str_starts_nocase(next, "utf-16") || str_ends_nocase(next, "utf-7");
    return str_equal_nocase(charset, next) && !restarts;
}

void words_decode(struct buf *out, str text, struct raw_text raw)
{
    struct buf bytes = {0};
    str charset = STR_NONE;
    for (size_t at = 0; (at += str_search(str_skip(text, at), STR("=?"))) < text.len;) {
        struct encoded_word word;
        if (!parse_word(str_skip(text, at), &word)) {
            at++;
            continue;
        }
        const bool neighbour = charset.data && str_all(str_head(text, at), is_space);
        if (!neighbour || !may_join(charset, word.charset))
            flush_words(out, charset, &bytes);
        if (!neighbour)
            add_plain(out, str_head(text, at), raw);
        add_payload(&bytes, &word);
        charset = word.charset;
        text = str_skip(text, at + word.len);
        at = 0;
    }
    flush_words(out, charset, &bytes);
    add_plain(out, text, raw);
    buf_free(&bytes);
}

bool words_are_plain(str text)
{
    return str_find(text, '\n') == text.len && str_find(text, '\x1b') == text.len &&
           !str_has(text, "=?") && is_valid_utf8(text);
}
