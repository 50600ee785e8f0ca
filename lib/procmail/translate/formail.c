/* Translates the uses of formail that Sieve has commands for: duplicates and header edits. */
#include "procmail/translate/differences.h"

enum { MOST_EDITS = 64 };

static bool is_formail(struct words words)
{
    return words.count > 1 &&
           (str_is(words.items[0], "formail") || str_ends(words.items[0], "/formail"));
}

const char *duplicate_test(struct translator *translator, struct words words)
{
    const str cache = duplicate_cache((struct str_list){words.items, words.count});
    if (!cache.data)
        return NULL;
    need(translator, "duplicate");
    report_difference(translator, DIFFERENCE_DUPLICATE);
    return formatted(translator, "duplicate :handle %s", quoted(translator, cache));
}

struct edit {
    char option;
    str name, value;
};

static bool is_field_name_char(char c)
{
    return is_word(c) || c == '-';
}

static bool is_plain_char(char c)
{
    return (c >= ' ' && c < 0x7f) || c == REFERENCE_START[0] || c == REFERENCE_END[0];
}

/*
 * Reads one -A, -I or -a. Returns false if editheader cannot do the same: formail takes a name
 * without a colon as a prefix, and editheader protects some fields.
 */
static bool read_edit(struct edit *edit, char option, str field)
{
    *edit = (struct edit){option, str_head(field, str_span(field, is_field_name_char)), STR_NONE};
    if (!edit->name.len || edit->name.len > 76 || str_at(field, edit->name.len) != ':' ||
        !is_one_of(option, "AIa") || !str_all(field, is_plain_char) ||
        str_in(edit->name, "Received Auto-Submitted Return-Path X-Sieve-Redirected-From"))
        return false;
    edit->value = str_trim(str_skip(field, edit->name.len + 1));
    return edit->value.len || (option == 'I' && field.len == edit->name.len + 1);
}

/* Returns the number of edits, or 0 if the command does anything else. */
static size_t read_edits(struct words words, struct edit edits[MOST_EDITS])
{
    size_t count = 0;
    for (size_t i = 1; i < words.count; i++) {
        str word = words.items[i];
        if (!str_starts(word, "-"))
            return 0;
        word = str_skip(word, str_starts(word, "-f") ? 2 : 1);
        if (!word.len)
            continue;
        if (count == MOST_EDITS || (word.len == 1 && ++i == words.count) ||
            !read_edit(&edits[count], word.data[0],
                       word.len == 1 ? words.items[i] : str_skip(word, 1)))
            return 0;
        count++;
    }
    return count;
}

/* Formail writes what -a adds, then -A, then -I. */
static void emit_edits(struct translator *translator, const struct edit *edits, size_t count,
                       char option)
{
    for (const struct edit *edit = edits; edit < edits + count; edit++) {
        if (edit->option != option || !edit->value.len)
            continue;
        if (option == 'a')
            emit(translator, "if not exists %s {", quoted(translator, edit->name));
        emit(translator, "addheader :last %s %s;", quoted(translator, edit->name),
             quoted(translator, edit->value));
        if (option == 'a')
            emit_close(translator);
    }
}

bool translate_header_edits(struct translator *translator, struct words words)
{
    struct edit edits[MOST_EDITS];
    const size_t count =
        is_formail(words) && !words.splits_at_run_time ? read_edits(words, edits) : 0;
    if (!count)
        return false;
    need(translator, "editheader");
    for (size_t i = 0; i < count; i++)
        if (edits[i].option == 'I')
            emit(translator, "deleteheader %s;", quoted(translator, edits[i].name));
    for (const char *option = "aAI"; *option; option++)
        emit_edits(translator, edits, count, *option);
    return true;
}
