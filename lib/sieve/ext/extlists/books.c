#include "sieve/ext/extlists/books.h"

#include "base/scan.h"
#include "mail/address.h"
#include "mail/mailbox.h"
#include "mime/charset.h"
#include "mime/shown.h"

enum { HEADER_SEARCH_LINES = 8 };

static void add_entry(struct book *book, char kind, str entry)
{
    buf_add_char(&book->entries, kind);
    buf_add(&book->entries, entry);
    buf_add_char(&book->entries, '\n');
}

static void note_unused(struct book *book, size_t line)
{
    if (book->unused_count < MOST_UNUSED_LINES)
        book->unused_lines[book->unused_count] = line;
    book->unused_count++;
}

static bool is_local_char(char c)
{
    return c != '|' && is_atom_or_dot(c);
}

static bool is_domain_char(char c)
{
    return is_word(c) || !is_ascii(c) || c == '.' || c == '-';
}

static bool is_quote_or_blank(char c)
{
    return is_blank(c) || c == '"' || c == '\'';
}

/* The address around the "@" at `at`; or "@domain", or nothing. */
static str address_around(str text, size_t at)
{
    size_t from = at, to = at + 1 + str_span(str_skip(text, at + 1), is_domain_char);
    while (from && is_local_char(text.data[from - 1]))
        from--;
    const str after = str_skip(text, to);
    while (text.data[to - 1] == '.')
        to--;
    from += text.data[from] == '\'';
    from += text.data[from] == '*' && from + 1 == at;
    const str address = str_slice(text, from, to);
    const bool is_name = str_at(after, str_span(after, is_quote_or_blank)) == '<';
    if (to == at + 1 || is_name || is_one_of(str_at(after, 0), "*@") || str_has(address, "*"))
        return STR("");
    return address;
}

/* Adds each address in the text as an entry. Returns whether there were any. */
static bool add_addresses(struct book *book, str text)
{
    const size_t before = book->entries.len;
    for (size_t at = 0; (at += str_find(str_skip(text, at), '@')) < text.len; at++) {
        const str address = address_around(text, at);
        if (address.len)
            add_entry(book, ENTRY_LISTED, address);
    }
    return book->entries.len > before;
}

static str without_comment(str line)
{
    for (size_t at = 0; (at += str_find(str_skip(line, at), '#')) < line.len; at++)
        if (!at || is_blank(line.data[at - 1]))
            return str_trim(str_head(line, at));
    return str_trim(line);
}

/*
 * A line that is a single address, or ends in one in < >, gives that entry. Otherwise each address
 * in the line is an entry, and the line, or its text in < >, can also match as a whole.
 */
static void read_plain_line(struct book *book, str line, size_t number, bool lists_addresses)
{
    const size_t open = str_ends(line, ">") ? str_find_last(line, '<') : line.len;
    const str single = open < line.len ? str_slice(line, open + 1, line.len - 1) : line;
    const bool is_alone = str_find(line, '@') == str_find_last(line, '@');
    if (is_alone && is_addr_spec(single) && !str_has(single, "*") && !str_has(single, "|") &&
        single.data[0] != '\'') {
        add_entry(book, ENTRY_LISTED, single);
    } else if (add_addresses(book, line)) {
        add_entry(book, ENTRY_WHOLE_LINE, single);
    } else if (single.len) {
        const bool is_unused = lists_addresses && (str_has(single, "@") || !is_domain(single));
        add_entry(book, is_unused ? ENTRY_WHOLE_LINE : ENTRY_LISTED, single);
        if (is_unused)
            note_unused(book, number);
    }
}

/* Whether most lines hold an "@". Other lists are of domains, subjects or the like. */
static bool mostly_has_addresses(str text)
{
    size_t with = 0, without = 0;
    while (text.len) {
        const str line = without_comment(str_cut_line(&text));
        *(str_has(line, "@") ? &with : &without) += line.len > 0;
    }
    return with && with >= without;
}

static void read_plain(struct book *book, str text)
{
    const bool lists_addresses = mostly_has_addresses(text);
    for (size_t number = 1; text.len; number++)
        read_plain_line(book, without_comment(str_cut_line(&text)), number, lists_addresses);
}

/* Reads vCard, LDIF or abook: one named value to a line, which indented lines continue. */
static void read_properties(struct book *book, str text, char separator)
{
    struct buf line = {0};
    for (size_t number = 1, lines; text.len; number += lines, line.len = 0) {
        for (lines = 0; !lines || is_blank(str_at(text, 0)); lines++)
            buf_add(&line, str_skip(str_chomp(str_cut_line(&text)), lines > 0));
        str value = buf_str(&line), name = str_cut(&value, separator);
        name = str_after_last(str_cut(&name, ';'), '.'); /* item1.EMAIL;TYPE=HOME */
        if (str_in(name, "email mail mozillaSecondEmail") && str_trim(value).len &&
            !add_addresses(book, value))
            note_unused(book, number);
    }
    buf_free(&line);
}

static str cut_cell(str *rest, char separator, bool *ends_row)
{
    const bool has_quotes = str_starts(*rest, "\"");
    size_t len = 0;
    for (; len < rest->len && rest->data[len] != separator && rest->data[len] != '\n'; len++)
        if (has_quotes && rest->data[len] == '"')
            len += 1 + str_find(str_skip(*rest, len + 1), '"');
    const str cell = str_head(*rest, len);
    *ends_row = str_at(*rest, len) != separator;
    *rest = str_skip(*rest, len + 1);
    return cell;
}

static char likeliest_separator(str line)
{
    char best = ',';
    size_t most = 0;
    for (const char *separator = ",;\t|"; *separator; separator++) {
        size_t count = 0;
        for (size_t i = 0; i < line.len; i++)
            count += line.data[i] == *separator;
        best = (char)(count > most ? *separator : best);
        most = count > most ? count : most;
    }
    return best;
}

static bool names_mail(str cell)
{
    return (str_search_nocase(cell, "mail") < cell.len ||
            str_search_nocase(cell, "courriel") < cell.len ||
            str_search_nocase(cell, "correo") < cell.len) &&
           !str_has(cell, ".");
}

/*
 * Returns whether the text is a table such as CSV, and fills in `table`. A table has a header: a
 * line before the first address that names a mail column or has several cells.
 */
static bool find_table(str text, bool has_later_address, struct book_format *table)
{
    str header = STR(""), line = STR("");
    for (size_t number = 1; text.len && number <= HEADER_SEARCH_LINES; number++) {
        line = without_comment(str_cut_line(&text));
        if (str_has(line, "@"))
            break;
        if (line.len && !names_mail(header)) {
            header = line;
            table->header_lines = number;
        }
    }
    table->separator = likeliest_separator(header);
    const bool has_cells = str_find(header, table->separator) < header.len;
    const bool has_rows =
        str_has(line, "@") || (has_cells && (has_later_address || str_has(text, "@")));
    const bool is_one_word =
        !str_has(header, " ") || str_search_nocase(header, "mail addres") < header.len;
    bool ends_row = false;
    for (size_t column = 0; !ends_row && column < MOST_COLUMNS; column++)
        table->names_columns |= table->has_addresses[column] =
            names_mail(cut_cell(&header, table->separator, &ends_row));
    if (!has_cells)
        return has_rows && table->names_columns && is_one_word;
    return has_rows && str_find(line, table->separator) < line.len;
}

static bool is_cell_filler(char c)
{
    return is_space(c) || is_one_of(c, "\",;|");
}

/* Where the header names the columns for mail, addresses in notes do not count. */
static void read_rows(struct book *book, str text, const struct book_format *table, size_t number)
{
    while (text.len) {
        str row = text;
        bool is_used = false, ends_row = str_starts(text, "#");
        if (ends_row)
            str_cut_line(&text);
        for (size_t column = 0; !ends_row; column++) {
            const str cell = cut_cell(&text, table->separator, &ends_row);
            if (!table->names_columns || (column < MOST_COLUMNS && table->has_addresses[column]))
                is_used |= add_addresses(book, cell);
        }
        row.len -= text.len;
        if (!is_used && !str_all(row, is_cell_filler) && row.data[0] != '#')
            note_unused(book, number);
        while (str_cut_line(&row).len)
            number++;
    }
}

static bool has_line_starting(str text, const char *start)
{
    for (size_t number = 1; text.len && number <= HEADER_SEARCH_LINES; number++)
        if (str_starts_nocase(str_cut_line(&text), start))
            return true;
    return false;
}

/*
 * Returns the text as UTF-8 without no-break spaces and invisible characters, which spreadsheets
 * leave beside addresses. The result may lie in `room`.
 */
static str readable(str text, struct buf *room)
{
    struct buf recoded = {0};
    const bool is_valid = is_valid_utf8(text);
    if (is_valid && !has_unshown(text))
        return text;
    if (!is_valid)
        charset_convert(&recoded, STR_NONE, text);
    shown_add(room, is_valid ? text : buf_str(&recoded));
    buf_free(&recoded);
    return buf_str(room);
}

struct book_format book_format_of(str text)
{
    struct book_format format = {.kind = BOOK_PLAIN};
    struct buf room = {0};
    str rest = text;
    for (size_t i = 0; i < HEADER_SEARCH_LINES; i++)
        str_cut_line(&rest);
    const str head = readable(str_head(text, text.len - rest.len), &room);
    if (has_line_starting(head, "BEGIN:VCARD") || has_line_starting(head, "dn:"))
        format = (struct book_format){BOOK_PROPERTIES, .separator = ':'};
    else if (has_line_starting(head, "program=abook"))
        format = (struct book_format){BOOK_PROPERTIES, .separator = '='};
    else if (find_table(head, str_find(rest, '@') < rest.len, &format))
        format.kind = BOOK_TABLE;
    else
        format.header_lines = 0;
    buf_free(&room);
    return format;
}

str book_records(str text, const struct book_format *format, struct buf *copy)
{
    for (size_t i = 0; i < format->header_lines; i++)
        str_cut_line(&text);
    /* An invisible character before a quote would hide from cut_row that the cell is quoted. */
    return format->kind == BOOK_TABLE && str_find(text, '"') < text.len ? readable(text, copy)
                                                                        : text;
}

/* A cell in quotes may hold line ends, so only a walk from the top can tell where rows start. */
static str cut_row(str *rest, char separator)
{
    const str start = *rest, line = str_cut_line(rest);
    if (line.data[0] == '#' || str_find(line, '"') == line.len)
        return line;
    *rest = start;
    for (bool ends_row = false; !ends_row;)
        cut_cell(rest, separator, &ends_row);
    return str_head(start, start.len - rest->len);
}

str book_cut_record(str *rest, size_t at, const struct book_format *format)
{
    const str text = *rest;
    if (format->kind == BOOK_TABLE) {
        str row;
        do
            row = cut_row(rest, format->separator);
        while (text.len - rest->len <= at);
        return row;
    }
    const bool may_fold = format->kind == BOOK_PROPERTIES;
    size_t from = at;
    while (from && (text.data[from - 1] != '\n' || (may_fold && is_blank(text.data[from]))))
        from--;
    *rest = str_skip(text, at);
    do
        str_cut_line(rest);
    while (may_fold && is_blank(str_at(*rest, 0)));
    return str_slice(text, from, text.len - rest->len);
}

void book_read(struct book *book, str records, const struct book_format *format)
{
    struct buf room = {0};
    records = readable(records, &room);
    if (format->kind == BOOK_PROPERTIES)
        read_properties(book, records, format->separator);
    else if (format->kind == BOOK_TABLE)
        read_rows(book, records, format, format->header_lines + 1);
    else
        read_plain(book, records);
    buf_free(&room);
}
