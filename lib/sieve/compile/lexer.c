#include "sieve/compile/lexer.h"

#include "base/buf.h"
#include "base/utf8.h"

/* The source ends in NUL, which has no class, so scans need not watch its length. */
enum { SPACE = 1, WORD = 2, PUNCTUATION = 4, PLAIN_IN_STRING = 8 };

#define CLASS(c)                                                                                   \
    (((c) == ' ' || (c) == '\t' || (c) == '\r' || (c) == '\n') * SPACE |                           \
     ((((c) | 0x20) >= 'a' && ((c) | 0x20) <= 'z') || ((c) >= '0' && (c) <= '9') || (c) == '_') *  \
         WORD |                                                                                    \
     ((c) == ';' || (c) == ',' || ((c) | 0x20) == '{' || ((c) | 0x20) == '}' ||                    \
      ((c) | 1) == ')') *                                                                          \
         PUNCTUATION |                                                                             \
     ((c) && (c) != '"' && (c) != '\\' && (c) != '\n') * PLAIN_IN_STRING)
#define CLASSES_4(c) CLASS(c), CLASS((c) + 1), CLASS((c) + 2), CLASS((c) + 3)
#define CLASSES_16(c) CLASSES_4(c), CLASSES_4((c) + 4), CLASSES_4((c) + 8), CLASSES_4((c) + 12)
#define CLASSES_64(c)                                                                              \
    CLASSES_16(c), CLASSES_16((c) + 16), CLASSES_16((c) + 32), CLASSES_16((c) + 48)

static const uint8_t classes[256] = {CLASSES_64(0), CLASSES_64(64), CLASSES_64(128),
                                     CLASSES_64(192)};

static bool is_of_class(char c, unsigned class)
{
    return classes[(unsigned char)c] & class;
}

static const char *skip_class(const char *at, unsigned class)
{
    while (is_of_class(*at, class))
        at++;
    return at;
}

static str rest_of(const struct lexer *lexer)
{
    return str_skip(lexer->script->source, lexer->at);
}

static void move_to(struct lexer *lexer, str rest)
{
    lexer->at = (uint32_t)(lexer->script->source.len - rest.len);
}

static char reject(struct lexer *lexer, const char *reason)
{
    script_error(lexer->script, lexer->offset, "%s", reason);
    return TOKEN_BAD;
}

static char give_up(struct lexer *lexer, const char *reason)
{
    lexer->gave_up = true;
    move_to(lexer, STR(""));
    return reject(lexer, reason);
}

static void skip_comment(struct lexer *lexer)
{
    str rest = rest_of(lexer);
    if (rest.data[0] == '#') {
        str_cut_line(&rest);
    } else {
        rest = str_skip(rest, 2);
        const size_t end = str_search(rest, STR("*/"));
        if (end == rest.len)
            give_up(lexer, "this comment has no closing */");
        rest = str_skip(rest, end + 2);
    }
    move_to(lexer, rest);
}

static char finish_string(struct lexer *lexer, struct buf *value)
{
    lexer->text = buf_finish(value, &lexer->script->arena);
    return (char)(str_find(lexer->text, '\0') < lexer->text.len
                      ? reject(lexer, "a string cannot hold a NUL byte")
                      : TOKEN_STRING);
}

static char read_quoted(struct lexer *lexer)
{
    const str source = lexer->script->source;
    uint32_t at = lexer->at + 1;
    struct buf value = {0};
    for (; at < source.len && source.data[at] != '"'; at++) {
        if (source.data[at] == '\\' && at + 1 < source.len)
            at++;
        if (source.data[at] == '\n' && source.data[at - 1] != '\r')
            buf_add_char(&value, '\r');
        buf_add_char(&value, source.data[at]);
    }
    if (at == source.len) {
        buf_free(&value);
        return give_up(lexer, "this string has no closing quote");
    }
    lexer->at = at + 1;
    return finish_string(lexer, &value);
}

static char read_multi_line(struct lexer *lexer)
{
    str rest = str_skip(rest_of(lexer), 1);
    const str first = str_trim(str_cut_line(&rest));
    if (first.len && first.data[0] != '#')
        reject(lexer, "the text must start on the line after \"text:\"");
    struct buf value = {0};
    while (rest.len) {
        const str line = str_chomp(str_cut_line(&rest));
        if (str_is(line, ".")) {
            move_to(lexer, rest);
            return finish_string(lexer, &value);
        }
        buf_add(&value, str_skip(line, str_starts(line, "..")));
        buf_add_text(&value, "\r\n");
    }
    buf_free(&value);
    return give_up(lexer, "this text has no closing line with a single dot");
}

static str read_word(struct lexer *lexer)
{
    const char *start = lexer->script->source.data + lexer->at;
    const str word = {start, (size_t)(skip_class(start, WORD) - start)};
    lexer->at += (uint32_t)word.len;
    return word;
}

static char read_number(struct lexer *lexer)
{
    str unit = read_word(lexer);
    str_cut_number(&unit, &lexer->number);
    const unsigned shift = str_is(unit, "K")   ? 10
                           : str_is(unit, "M") ? 20
                           : str_is(unit, "G") ? 30
                                               : 0;
    if (unit.len && !shift)
        return reject(lexer, "a number can only end in K, M or G");
    if (lexer->number > (uint64_t)INT64_MAX >> shift)
        return reject(lexer, "this number is too large");
    lexer->number <<= shift;
    return TOKEN_NUMBER;
}

static char read_stray(struct lexer *lexer)
{
    uint32_t code;
    const str stray = str_head(rest_of(lexer), utf8_decode(rest_of(lexer), &code));
    while (str_equal(str_head(rest_of(lexer), stray.len), stray))
        lexer->at += (uint32_t)stray.len;
    if (code == '\'' || (code >= 0x2018 && code <= 0x201f))
        return reject(lexer, "strings take straight double quotes (\")");
    if (code == 0xa0)
        return reject(lexer, "this is a no-break space; use an ordinary one");
    if (!code)
        return reject(lexer, "a script cannot hold a NUL byte; save it as UTF-8");
    script_error(lexer->script, lexer->offset, "unexpected character \"%.*s\"%s", STR_ARG(stray),
                 code == '&'   ? "; " HINT_FOR_AND
                 : code == '|' ? "; " HINT_FOR_OR
                 : code == '!' ? "; write \"not\" before the test"
                               : "");
    return TOKEN_BAD;
}

/* Reads a token that read_common_token left. Returns false if it only skipped a comment. */
static __attribute__((noinline)) bool read_rare_token(struct lexer *lexer)
{
    const char *source = lexer->script->source.data;
    const char c = source[lexer->at];
    if (c == '#' || (c == '/' && source[lexer->at + 1] == '*')) {
        skip_comment(lexer);
        return false;
    }
    if (c == '"') {
        lexer->token = read_quoted(lexer);
    } else if (is_digit(c)) {
        lexer->token = read_number(lexer);
    } else if (is_word(c)) {
        lexer->text = read_word(lexer);
        lexer->token =
            (char)(source[lexer->at] == ':' && str_is(lexer->text, "text") ? read_multi_line(lexer)
                                                                           : TOKEN_IDENTIFIER);
    } else {
        lexer->token =
            (char)(lexer->at == lexer->script->source.len ? TOKEN_END : read_stray(lexer));
    }
    return true;
}

/*
 * The fast path: reads punctuation, a tag, an identifier or a simple string. For any other token it
 * only skips white space, and returns false.
 */
static inline bool read_common_token(struct lexer *lexer)
{
    const char *source = lexer->script->source.data, *at = skip_class(source + lexer->at, SPACE),
               *end;
    lexer->offset = lexer->at = (uint32_t)(at - source);
    if (is_of_class(*at, PUNCTUATION)) {
        lexer->token = *at;
        lexer->at++;
        return true;
    }
    if (*at == '"' && *(end = skip_class(at + 1, PLAIN_IN_STRING)) == '"') {
        lexer->token = TOKEN_STRING;
        lexer->text = (str){at + 1, (size_t)(end++ - at - 1)};
    } else if (*at == ':' && (end = skip_class(at + 1, WORD)) > at + 1) {
        lexer->token = TOKEN_TAG;
        lexer->text = (str){at + 1, (size_t)(end - at - 1)};
    } else if (is_alpha(*at) && *(end = skip_class(at + 1, WORD)) != ':') {
        lexer->token = TOKEN_IDENTIFIER;
        lexer->text = (str){at, (size_t)(end - at)};
    } else {
        return false;
    }
    lexer->at = (uint32_t)(end - source);
    return true;
}

void lexer_advance(struct lexer *lexer)
{
    lexer->previous_end = lexer->at;
    while (!read_common_token(lexer) && !read_rare_token(lexer))
        continue;
}
