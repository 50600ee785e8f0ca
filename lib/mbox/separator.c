#include "mbox/separator.h"

#include "base/utf8.h"

static bool is_name_char(char c)
{
    return c > ' ' && c < 0x7f && c != ':';
}

/* Returns the name of the header field that the line starts, or an empty text. */
static str field_name(str line)
{
    line = utf8_skip_bom(line);
    const str name = str_head(line, str_span(line, is_name_char));
    return str_starts(str_trim(str_skip(line, name.len)), ":") ? name : STR("");
}

bool mbox_is_from_line(str line)
{
    while (str_starts(line, ">"))
        line = str_skip(line, 1);
    return str_starts(line, "From ") && str_ends(line, "\n") && !field_name(line).len;
}

/* Whether the text starts with header fields, including one that prose is unlikely to have. */
static bool starts_with_header(str text)
{
    for (str line; str_chomp(line = str_cut_line(&text)).len;) {
        const str name = field_name(line);
        if (str_in(name, "From To Subject Date Received Return-Path Delivered-To Message-ID "
                         "MIME-Version Content-Type Status") ||
            str_starts_nocase(name, "X-"))
            return true;
        if (!name.len && !is_blank(line.data[0]) && !mbox_is_from_line(line))
            return false;
    }
    return false;
}

static bool is_time_of_day(str word)
{
    uint64_t number;
    return str_cut_number(&word, &number) && str_starts(word, ":") && is_digit(str_at(word, 1));
}

/* Whether the words end as a date does: a time, then only a zone or a year, or UUCP's remark. */
static bool ends_in_date(str words)
{
    bool has_time = false, has_year = false;
    size_t words_after = 0;
    words = str_head(words, str_search(words, STR(" remote from ")));
    for (str word; (word = str_cut_word(&words)).len;) {
        const bool is_time = is_time_of_day(word) || is_time_of_day(str_after_last(word, 'T'));
        has_time |= is_time;
        has_year |= str_span(word, is_digit) == 4;
        words_after = is_time ? 0 : words_after + 1;
    }
    return has_time && has_year && words_after <= 3;
}

bool mbox_is_separator(str text, bool follows_empty_line)
{
    if (!str_starts(text, "From "))
        return false;
    str words = str_skip(str_cut_line(&text), 5);
    const str sender = str_cut_word(&words);
    if (str_is(sender, "-")) /* Thunderbird's, with or without a date or an empty line */
        return starts_with_header(text) ||
               (follows_empty_line && field_name(text).len && ends_in_date(words));
    if (!follows_empty_line || is_time_of_day(sender))
        return false;
    if (ends_in_date(words))
        return field_name(text).len || starts_with_header(text);
    return (!str_trim(words).len || str_has(sender, "@") || str_is(sender, "MAILER-DAEMON")) &&
           starts_with_header(text);
}
