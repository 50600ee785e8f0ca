#include "sieve/compile/lexer.h"

#include "base/buf.h"
#include "base/utf8.h"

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

static void skip_space(struct lexer *lexer)
{
    for (const char *source = lexer->script->source.data;;) {
        while (is_space(source[lexer->at]))
            lexer->at++;
        lexer->offset = lexer->at;
        if (source[lexer->at] != '#' && (source[lexer->at] != '/' || source[lexer->at + 1] != '*'))
            return;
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
    const uint32_t start = ++lexer->at;
    uint32_t at = start;
    for (char c; (c = source.data[at]) != '"' && c != '\\' && c != '\n' && c;)
        at++;
    if (source.data[at] == '"') {
        lexer->text = (str){source.data + start, at - start};
        lexer->at = at + 1;
        return TOKEN_STRING;
    }
    struct buf value = {0};
    for (at = start; at < source.len && source.data[at] != '"'; at++) {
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
    const char *source = lexer->script->source.data;
    const uint32_t start = lexer->at;
    while (is_word(source[lexer->at]))
        lexer->at++;
    return (str){source + start, lexer->at - start};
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

static char read_token(struct lexer *lexer)
{
    const char *source = lexer->script->source.data;
    const char c = source[lexer->at];
    if (c == '"')
        return read_quoted(lexer);
    if (is_digit(c))
        return read_number(lexer);
    if (is_word(c)) {
        lexer->text = read_word(lexer);
        return (char)(source[lexer->at] == ':' && str_is(lexer->text, "text")
                          ? read_multi_line(lexer)
                          : TOKEN_IDENTIFIER);
    }
    if (c == ':' && is_word(source[lexer->at + 1])) {
        lexer->at++;
        lexer->text = read_word(lexer);
        return TOKEN_TAG;
    }
    if (c == ';' || c == '{' || c == '}' || c == '[' || c == ']' || c == ',' || c == '(' ||
        c == ')') {
        lexer->at++;
        return c;
    }
    return (char)(lexer->at == lexer->script->source.len ? TOKEN_END : read_stray(lexer));
}

void lexer_advance(struct lexer *lexer)
{
    lexer->previous_end = lexer->at;
    skip_space(lexer);
    lexer->token = read_token(lexer);
}
