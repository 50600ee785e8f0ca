/* Expands quotes, variables and backquotes as procmail does, which is nearly as sh does. */
#include "base/limits.h"
#include "procmail/translate/translator.h"

#include <string.h>

struct expander {
    struct translator *translator;
    str rest;
    bool splits;
    struct buf word, words; /* the second holds `str`s */
    bool has_word, splits_late;
    unsigned depth;
};

static char take(struct expander *expander)
{
    const char c = str_at(expander->rest, 0);
    expander->rest = str_skip(expander->rest, 1);
    return c;
}

static void end_word(struct expander *expander)
{
    const str word = buf_finish(&expander->word, expander->translator->arena);
    if (word.len || expander->has_word)
        buf_add(&expander->words, (str){(const char *)&word, sizeof word});
    expander->has_word = false;
}

static void add_expansion(struct expander *expander, str text, bool is_quoted)
{
    if (expander->word.len + expander->words.len + text.len > LIMIT_VARIABLE_BYTES) {
        refuse(expander->translator, "this expands to more than 64 KiB");
        expander->rest.len = 0;
        return;
    }
    expander->splits_late |= !is_quoted && !is_constant(text);
    for (size_t i = 0; i < text.len; i++) {
        if (expander->splits && !is_quoted && is_space(text.data[i]))
            end_word(expander);
        else
            buf_add_char(&expander->word, text.data[i]);
    }
}

static const char *new_temporary(struct translator *translator)
{
    need(translator, "variables");
    return formatted(translator, "rc_%u", ++translator->temporaries);
}

str cut_backquoted(struct translator *translator, str *rest)
{
    struct buf command = {0};
    while (rest->len && rest->data[0] != '`') {
        const bool is_escape = rest->data[0] == '\\' && is_one_of(str_at(*rest, 1), "`\\$\n");
        if (!is_escape || rest->data[1] != '\n')
            buf_add_char(&command, rest->data[is_escape]);
        *rest = str_skip(*rest, 1U + is_escape);
    }
    *rest = str_skip(*rest, 1);
    return buf_finish(&command, translator->arena);
}

static str backquotes(struct expander *expander)
{
    const char *variable = new_temporary(expander->translator);
    expander->translator->capture(expander->translator, variable,
                                  cut_backquoted(expander->translator, &expander->rest));
    return reference_to(expander->translator, variable);
}

static str cut_name(struct expander *expander)
{
    const str name = str_head(
        expander->rest, is_digit(str_at(expander->rest, 0)) ? 1 : name_length(expander->rest));
    expander->rest = str_skip(expander->rest, name.len);
    return name;
}

static str named_text(struct translator *translator, str name)
{
    if (!is_digit(name.data[0]))
        return variable_text(translator, name);
    if (name.data[0] != '1')
        refuse(translator, "of the arguments, only $1 is known");
    translator->uses_argument = true;
    return reference_to(translator, "rc_argument");
}

static str regex_quoted(struct translator *translator, str text)
{
    struct buf out = {0};
    buf_add_text(&out, "()");
    if (is_constant(text)) {
        buf_add_quoting(&out, text, PATTERN_SPECIALS);
    } else {
        const char *variable = new_temporary(translator);
        need(translator,
             translator->is_portable ? VENDOR : "regex"); /* Dovecot lacks :quoteregex */
        emit(translator, "set :quoteregex \"%s\" %s;", variable, quoted(translator, text));
        buf_add(&out, reference_to(translator, variable));
    }
    return buf_finish(&out, translator->arena);
}

static str expand_text(struct translator *translator, str source, bool is_quoted, unsigned depth);

static str cut_until_closing_brace(struct expander *expander)
{
    const str inside = str_head(expander->rest, braced_length(expander->rest));
    expander->rest = str_skip(expander->rest, inside.len + 1);
    return inside;
}

/* ${NAME:-other} and its kin. */
static str braces(struct expander *expander, bool is_quoted)
{
    struct translator *translator = expander->translator;
    const str name = cut_name(expander);
    str other = cut_until_closing_brace(expander);
    const bool empty_is_unset = str_starts(other, ":");
    const char sign = str_at(other, empty_is_unset);
    if (!name.len || (other.len && !is_one_of(sign, "-+")) || expander->depth == LIMIT_NESTING) {
        refuse(translator, "this is not a substitution that procmail knows");
        return STR("");
    }
    const str value = named_text(translator, name);
    if (!other.len)
        return value;
    other = str_skip(other, 1U + empty_is_unset);
    if (is_constant(value)) {
        const bool is_set =
            empty_is_unset ? value.len : binding_of(translator, name)->value.data != NULL;
        return is_set == (sign == '+')
                   ? expand_text(translator, other, is_quoted, expander->depth + 1)
                   : value;
    }
    if (!empty_is_unset)
        refuse(translator, "Sieve cannot tell an unset variable from an empty one; write :%c",
               sign);
    const char *variable = new_temporary(translator);
    emit(translator, "set \"%s\" %s;", variable, quoted(translator, value));
    emit(translator, "if %sstring :is %s \"\" {", sign == '+' ? "not " : "",
         quoted(translator, value));
    emit(translator, "set \"%s\" %s;", variable,
         quoted(translator, expand_text(translator, other, is_quoted, expander->depth + 1)));
    emit_close(translator);
    return reference_to(translator, variable);
}

static str last_score(struct translator *translator)
{
    struct item *recipe = translator->last_recipe;
    if (!recipe)
        return STR("0");
    learn(translator, &recipe->notes->records_score);
    return reference_to(translator, record_name(translator, recipe, "score"));
}

static void dollar(struct expander *expander, bool is_quoted)
{
    struct translator *translator = expander->translator;
    const char next = str_at(expander->rest, 0);
    if (next == '\\' && name_length(str_skip(expander->rest, 1))) {
        take(expander);
        add_expansion(expander,
                      regex_quoted(translator, named_text(translator, cut_name(expander))), true);
    } else if (next == '_' && name_length(expander->rest) == 1) {
        take(expander);
        add_expansion(expander, str_from(translator->item->file), is_quoted);
    } else if (is_word(next)) {
        add_expansion(expander, named_text(translator, cut_name(expander)), is_quoted);
    } else if (is_one_of(next, "{=")) {
        take(expander);
        add_expansion(expander, next == '{' ? braces(expander, is_quoted) : last_score(translator),
                      is_quoted || next == '=');
    } else if (is_one_of(next, "$#?-@")) {
        refuse(translator, "$%c has no counterpart", take(expander));
    } else {
        buf_add_char(&expander->word, '$');
    }
}

static void backslash(struct expander *expander, bool is_quoted)
{
    const char next = str_at(expander->rest, 0);
    if (!next || (is_quoted && !is_one_of(next, "$`\"\\\n")))
        buf_add_char(&expander->word, '\\');
    else if (take(expander) != '\n')
        buf_add_char(&expander->word, next);
}

static void expand(struct expander *expander, bool starts_quoted)
{
    for (bool is_quoted = starts_quoted; expander->rest.len;) {
        const char c = take(expander);
        expander->has_word |= c == '"' || c == '\'';
        if (c == '\\')
            backslash(expander, is_quoted);
        else if (c == '$')
            dollar(expander, is_quoted);
        else if (c == '`')
            add_expansion(expander, backquotes(expander), is_quoted);
        else if (c == '"')
            is_quoted = !is_quoted || starts_quoted;
        else if (c == '\'' && !is_quoted)
            buf_add(&expander->word, str_cut(&expander->rest, '\''));
        else if (c == '#' && expander->splits && !is_quoted && !expander->word.len &&
                 !expander->has_word)
            expander->rest.len = 0;
        else
            add_expansion(expander, (str){&c, 1}, is_quoted);
    }
}

static str expand_text(struct translator *translator, str source, bool is_quoted, unsigned depth)
{
    struct expander expander = {.translator = translator, .rest = source, .depth = depth};
    expand(&expander, is_quoted);
    return buf_finish(&expander.word, translator->arena);
}

str expand_value(struct translator *translator, str source)
{
    return expand_text(translator, source, false, 0);
}

str expand_as_if_quoted(struct translator *translator, str source)
{
    return expand_text(translator, source, true, 0);
}

struct words expand_words(struct translator *translator, str source)
{
    struct expander expander = {.translator = translator, .rest = source, .splits = true};
    expand(&expander, false);
    end_word(&expander);
    const struct words words = {arena_alloc(translator->arena, expander.words.len),
                                expander.words.len / sizeof(str), expander.splits_late};
    memcpy(words.items, buf_str(&expander.words).data, expander.words.len);
    buf_free(&expander.words);
    return words;
}
