#include "match/regex.h"

#include "base/scan.h"
#include "base/utf8.h"
#include "match/keyset.h"

#include <errno.h>
#include <limits.h>
#include <locale.h>
#include <regex.h>
#include <stdlib.h>

/* regexec tries each start in turn, which is quadratic; up to this length that is harmless. */
enum { SHORT_TEXT = 256 };

enum form { FORM_WITH_GROUPS, FORM_AS_WRITTEN, FORM_ONE_START, FORMS };

struct regex_compiled {
    struct {
        bool ready;
        regex_t program;
    } forms[FORMS][2]; /* the second of each for the UTF-8 locale */
    struct keyset *best_factor;
};

/* A text as regexec is to see it: LF for CRLF, and nothing that "." would refuse. */
struct subject {
    str text;
    bool wide;
    struct buf copy;
};

void regex_init(struct regex *regex, str pattern, unsigned options, struct arena *arena)
{
    *regex = (struct regex){.pattern = pattern,
                            .options = options | (is_valid_utf8(pattern) ? 0U : REGEX_BYTES)};
    ere_scan(&regex->ere, pattern, regex->options & REGEX_BYTES, arena);
}

static struct regex_compiled *compiled(struct regex *regex)
{
    if (!regex->compiled)
        regex->compiled = xcalloc(1, sizeof *regex->compiled);
    return regex->compiled;
}

void regex_free(struct regex *regex)
{
    if (!regex->compiled)
        return;
    for (int form = 0; form < FORMS; form++)
        for (int wide = 0; wide < 2; wide++)
            if (regex->compiled->forms[form][wide].ready)
                regfree(&regex->compiled->forms[form][wide].program);
    keyset_free(regex->compiled->best_factor);
    free(regex->compiled);
    regex->compiled = NULL;
}

static bool is_crlf_at(str text, size_t at)
{
    return text.data[at] == '\r' && str_at(text, at + 1) == '\n';
}

static void prepare(struct subject *subject, const struct regex *regex, str text)
{
    const bool bytes = regex->options & REGEX_BYTES, ascii = scan_ascii(text) == text.len;
    *subject = (struct subject){.wide = !bytes && (!ascii || regex->ere.has_non_ascii)};
    /* Always a copy, because checkers expect the final NUL that REG_STARTEND makes needless. */
    char *out = buf_reserve(&subject->copy, text.len + UTF8_MAX_BYTES);
    for (size_t at = 0; at < text.len;) {
        const char c = text.data[at];
        uint32_t code;
        if (bytes || is_ascii(c)) {
            if (!is_crlf_at(text, at++))
                *out++ = (char)(c ? c : ERE_STAND_IN);
        } else {
            at += utf8_decode(str_skip(text, at), &code);
            out += utf8_encode(code > UNICODE_MAX ? ERE_STAND_IN : ere_disguise(code), out);
        }
    }
    *out = '\0';
    subject->text = (str){subject->copy.data, (size_t)(out - subject->copy.data)};
}

/* Preparing drops the CR of each CRLF and moves nothing else. */
static size_t original_offset(str text, size_t prepared)
{
    size_t at = 0;
    for (; prepared; prepared--)
        at += is_crlf_at(text, at) ? 2 : 1;
    return at;
}

static locale_t utf8_locale(void)
{
    static locale_t locale;
    if (!locale)
        locale = newlocale(LC_CTYPE_MASK, "C.UTF-8", (locale_t)0);
    if (!locale)
        locale = newlocale(LC_CTYPE_MASK, "en_US.UTF-8", (locale_t)0);
    return locale;
}

static int compile(const struct regex *regex, enum form form, regex_t *program)
{
    struct buf source = {0};
    /* With the search written into the pattern, regexec tries only one start. */
    if (form == FORM_ONE_START)
        buf_add_text(&source, "\\`(.|\n)*(");
    ere_translate(&source, regex->pattern, regex->options & REGEX_BYTES);
    if (form == FORM_ONE_START)
        buf_add_char(&source, ')');
    const int flags = REG_EXTENDED | REG_NEWLINE |
                      (regex->options & REGEX_IGNORE_CASE ? REG_ICASE : 0) |
                      (form == FORM_WITH_GROUPS ? 0 : REG_NOSUB);
    const int status = regcomp(program, buf_cstr(&source), flags);
    buf_free(&source);
    return status;
}

/* `matches[0]` holds the range to search, and `count` may be 0. */
static bool execute(struct regex *regex, enum form form, const struct subject *subject,
                    regmatch_t *matches, size_t count)
{
    if (subject->text.len > INT_MAX / 2)
        regex->failure = "the text is too long for a regular expression";
    else if (subject->wide && (!utf8_locale() || !uselocale(utf8_locale())))
        regex->failure = "regular expressions need the C.UTF-8 locale, which cannot be loaded";
    if (regex->failure)
        return false;
    bool *ready = &compiled(regex)->forms[form][subject->wide].ready;
    regex_t *program = &regex->compiled->forms[form][subject->wide].program;
    int status = *ready ? 0 : compile(regex, form, program);
    *ready = status == 0;
    /* glibc's regexec reports a failed allocation as "no match"; only errno tells. */
    errno = 0;
    if (*ready)
        status = regexec(program, subject->text.data, count, matches, REG_STARTEND);
    if (status == REG_ESPACE || (status == REG_NOMATCH && errno == ENOMEM))
        out_of_memory();
    if ((status && status != REG_NOMATCH) || (subject->wide && !uselocale(LC_GLOBAL_LOCALE)))
        regex->failure = "the C library rejects the regular expression";
    return status == 0;
}

static bool find(struct regex *regex, str text, const struct subject *subject,
                 struct captures *captures)
{
    const size_t count = captures ? min_size(regex->ere.groups + 1, captures->capacity) : 0;
    regmatch_t *matches = xcalloc(count, sizeof *matches);
    matches[0] = (regmatch_t){0, (regoff_t)subject->text.len};
    const bool matched =
        execute(regex, captures ? FORM_WITH_GROUPS : FORM_AS_WRITTEN, subject, matches, count);
    for (size_t i = 0; matched && i < count; i++) {
        const bool took_part = matches[i].rm_so >= 0 && matches[i].rm_eo >= matches[i].rm_so;
        captures->items[i] = took_part
                                 ? (struct capture){original_offset(text, (size_t)matches[i].rm_so),
                                                    original_offset(text, (size_t)matches[i].rm_eo)}
                                 : (struct capture){0, 0};
    }
    if (captures)
        captures->count = matched ? count : 0;
    free(matches);
    return matched;
}

static bool holds_factors(const struct ere *ere, str text)
{
    for (size_t i = 0; i < ere->factor_count; i++) {
        bool found = false;
        for (str rest = ere->factors[i]; rest.len && !found;)
            found = comparator_contains(COMPARATOR_ASCII_CASEMAP, text, str_cut(&rest, '\n'));
        if (!found)
            return false;
    }
    return true;
}

bool regex_match(struct regex *regex, str text, struct captures *captures)
{
    const bool plain = regex->options & REGEX_PLAIN;
    if (!plain && !holds_factors(&regex->ere, text))
        return false;
    struct subject subject;
    prepare(&subject, regex, text);
    regmatch_t range = {0, (regoff_t)subject.text.len};
    const bool matched = plain || text.len <= SHORT_TEXT
                             ? find(regex, text, &subject, captures)
                             : execute(regex, FORM_ONE_START, &subject, &range, 0) &&
                                   (!captures || find(regex, text, &subject, captures));
    buf_free(&subject.copy);
    return matched;
}

static const struct keyset *best_factor(struct regex *regex)
{
    if (regex->ere.factor_count && !compiled(regex)->best_factor) {
        struct keyset *set = regex->compiled->best_factor = keyset_new(true);
        for (str rest = regex->ere.factors[0]; rest.len;)
            keyset_add(set, str_cut(&rest, '\n'), 0);
        keyset_seal(set);
    }
    return regex->ere.factor_count ? regex->compiled->best_factor : NULL;
}

/* `lines` ends in LF. */
static void examine_lines(struct regex_stream *stream, str lines)
{
    const struct keyset *factor = best_factor(stream->regex);
    while (lines.len && !stream->stopped) {
        if (factor) {
            const str before = str_head(lines, keyset_find(factor, lines));
            if (!before.len)
                return;
            lines = str_skip(lines, before.len - str_after_last(before, '\n').len);
        }
        stream->stopped = !stream->examine(stream, str_chomp(str_cut_line(&lines)));
    }
}

static bool write_stream(struct sink *sink, str block)
{
    struct regex_stream *stream = (struct regex_stream *)sink;
    const size_t newline = stream->regex->ere.spans_lines ? block.len : str_find_last(block, '\n');
    if (newline < block.len) {
        str lines = str_head(block, newline + 1);
        block = str_skip(block, newline + 1);
        if (stream->pending.len) {
            buf_add(&stream->pending, str_cut_line(&lines));
            examine_lines(stream, buf_str(&stream->pending));
            stream->pending.len = 0;
        }
        examine_lines(stream, lines);
    }
    if (!stream->stopped)
        buf_add(&stream->pending, block);
    return !stream->stopped;
}

static void close_stream(struct sink *sink)
{
    struct regex_stream *stream = (struct regex_stream *)sink;
    if (!stream->stopped)
        stream->examine(stream, buf_str(&stream->pending));
    buf_free(&stream->pending);
}

struct sink *regex_stream_init(struct regex_stream *stream, struct regex *regex,
                               bool (*examine)(struct regex_stream *, str))
{
    *stream = (struct regex_stream){
        .sink = {write_stream, close_stream}, .regex = regex, .examine = examine};
    return &stream->sink;
}
