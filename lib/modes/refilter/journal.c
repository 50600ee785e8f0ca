#include "modes/refilter/journal.h"

#include "base/civil_time.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

#define FIRST_LINE "sieve-deliver undo journal, format 2\n"

/* A line is its state, its checksum, and then fields that each follow a tab. */
enum { CHECKSUM_DIGITS = 8, FIELDS_START = 1 + CHECKSUM_DIGITS };

/*
 * A change's first field is its kind and one more character: '+' if the message has further
 * changes, else '.' if `ends_decision` is set and '?' if not. The numbers and then the texts
 * follow, in the order of these tables, which is part of the file format.
 */
static const size_t number_fields[] = {
    offsetof(struct change, position), offsetof(struct change, inode),
    offsetof(struct change, modified_ns), offsetof(struct change, to_inode),
    offsetof(struct change, size)};
static const size_t text_fields[] = {
    offsetof(struct change, folder),      offsetof(struct change, file),
    offsetof(struct change, flags),       offsetof(struct change, digest),
    offsetof(struct change, to_folder),   offsetof(struct change, to_file),
    offsetof(struct change, added_flags), offsetof(struct change, removed_flags),
    offsetof(struct change, from_name),   offsetof(struct change, to_name),
    offsetof(struct change, rule),        offsetof(struct change, sender),
    offsetof(struct change, message_id),  offsetof(struct change, subject)};

/* Keeps the journal's first error, and returns it. */
static int record_error(struct journal *journal, int error)
{
    journal->error = journal->error ? journal->error : error;
    return journal->error;
}

static bool is_plain(char c)
{
    return c != '\t' && c != '\n' && c != '\\' && c != '\0';
}

/* Appends a tab and the escaped text. An absent text is written as "\-". */
static void add_text(struct buf *line, str text)
{
    buf_add_text(line, text.data ? "\t" : "\t\\-");
    while (text.data && text.len) {
        size_t len = 0;
        while (len < text.len && is_plain(text.data[len]))
            len++;
        buf_add(line, str_head(text, len));
        if (len < text.len) {
            const char c = text.data[len];
            buf_add_text(line, c == '\t' ? "\\t" : c == '\n' ? "\\n" : c ? "\\\\" : "\\0");
        }
        text = str_skip(text, len + 1);
    }
}

static str cut_text(str *fields, struct arena *arena)
{
    const str field = str_cut(fields, '\t');
    if (str_equal(field, STR("\\-")))
        return STR_NONE;
    if (str_find(field, '\\') == field.len)
        return arena_copy(arena, field);
    char *text = arena_alloc(arena, field.len + 1);
    size_t len = 0;
    for (size_t i = 0; i < field.len; i++) {
        const bool is_escape = field.data[i] == '\\';
        const char c = str_at(field, i += is_escape);
        text[len++] = (char)(!is_escape ? c : c == 't' ? '\t' : c == 'n' ? '\n' : c == '0' ? 0 : c);
    }
    return (str){text, len};
}

static void add_number(struct buf *line, uint64_t number)
{
    char digits[DECIMAL_BYTES];
    add_text(line, str_from(decimal(digits, number, 1)));
}

static uint64_t cut_number(str *fields)
{
    str field = str_cut(fields, '\t');
    uint64_t number = 0;
    str_cut_number(&field, &number);
    return number;
}

static void write_checksum(char out[CHECKSUM_DIGITS], str fields)
{
    const uLong sum = crc32_z(0, (const Bytef *)fields.data, fields.len);
    for (size_t i = 0; i < CHECKSUM_DIGITS; i++)
        out[i] = "0123456789abcdef"[sum >> 4 * (CHECKSUM_DIGITS - 1 - i) & 15];
}

/* Starts a line, with room for the checksum that end_line fills in. Returns the line's offset. */
static size_t begin_line(struct buf *out, char state)
{
    const size_t start = out->len;
    buf_add_char(out, state);
    buf_add(out, STR("00000000"));
    return start;
}

static void end_line(struct buf *out, size_t start)
{
    write_checksum(out->data + start + 1, str_skip(buf_str(out), start + FIELDS_START));
    buf_add_char(out, '\n');
}

int journal_flush(struct journal *journal)
{
    if (!journal->error)
        record_error(journal,
                     write_at(fileno(journal->file), journal->size, buf_str(&journal->unwritten)));
    journal->size += journal->unwritten.len;
    journal->unwritten.len = 0;
    return journal->error;
}

int journal_sync(struct journal *journal)
{
    return journal_flush(journal) ? journal->error
                                  : record_error(journal, sync_file(fileno(journal->file)));
}

static int take_descriptor(struct journal *journal, int fd)
{
    *journal = (struct journal){.file = fdopen(fd, "r")};
    if (!journal->file) {
        journal->error = errno;
        close_quietly(fd);
    }
    return journal->error;
}

int journal_create(struct journal *journal, int fd, struct run_record run)
{
    if (take_descriptor(journal, fd))
        return journal->error;
    struct buf *out = &journal->unwritten;
    journal->run = run;
    buf_add_text(out, FIRST_LINE);
    const size_t start = begin_line(out, (char)run.state);
    add_number(out, (uint64_t)run.time);
    add_text(out, run.source);
    add_text(out, run.store);
    end_line(out, start);
    journal->read_offset = out->len;
    return record_error(journal, fseeko(journal->file, (off_t)out->len, SEEK_SET) == 0 ? 0 : errno);
}

int journal_add(struct journal *journal, const struct change *changes)
{
    struct buf *out = &journal->unwritten;
    for (const struct change *change = changes; change; change = change->next) {
        const size_t start = begin_line(out, (char)change->state);
        const char kind[] = {(char)change->kind, (char)(change->next            ? '+'
                                                        : change->ends_decision ? '.'
                                                                                : '?')};
        add_text(out, (str){kind, sizeof kind});
        for (size_t i = 0; i < COUNT_OF(number_fields); i++)
            add_number(out,
                       *(const uint64_t *)(const void *)((const char *)change + number_fields[i]));
        for (size_t i = 0; i < COUNT_OF(text_fields); i++)
            add_text(out, *(const str *)(const void *)((const char *)change + text_fields[i]));
        end_line(out, start);
    }
    return out->len >= IO_BLOCK_BYTES ? journal_flush(journal) : journal->error;
}

void journal_add_damage(struct journal *journal)
{
    buf_add_text(&journal->unwritten, "damaged\n");
}

/*
 * Returns the next line, or an empty text at the end. A last line without its LF is ignored: it was
 * never synced, so its change was never made.
 */
static str read_line(struct journal *journal)
{
    clearerr(journal->file); /* more may have been added since the end was reached */
    const ssize_t len =
        journal->error ? -1 : getline(&journal->line, &journal->line_room, journal->file);
    if (len < 0 && !journal->error && !feof(journal->file))
        record_error(journal, errno ? errno : EIO);
    if (len <= 0 || journal->line[len - 1] != '\n')
        return STR("");
    journal->read_offset += (uint64_t)len;
    return (str){journal->line, (size_t)len};
}

/* The fields of a line, without the first tab; absent if the checksum is wrong. */
static str checked_fields(str line)
{
    char checksum[CHECKSUM_DIGITS];
    const str fields = str_slice(line, FIELDS_START, line.len - 1);
    write_checksum(checksum, fields);
    return fields.len && memcmp(checksum, line.data + 1, sizeof checksum) == 0 ? str_skip(fields, 1)
                                                                               : STR_NONE;
}

int journal_open(struct journal *journal, int fd)
{
    if (take_descriptor(journal, fd))
        return journal->error;
    if (!str_equal(read_line(journal), STR(FIRST_LINE)))
        return record_error(journal, EPROTO);
    const str line = read_line(journal);
    str fields = checked_fields(line);
    if (!fields.data)
        return record_error(journal, EBADMSG);
    journal->run.state = (enum run_state)line.data[0];
    journal->run.time = (int64_t)cut_number(&fields);
    journal->run.source = cut_text(&fields, &journal->arena);
    journal->run.store = cut_text(&fields, &journal->arena);
    return record_error(journal, journal->run.source.data && journal->run.store.data ? 0 : EBADMSG);
}

void journal_close(struct journal *journal)
{
    if (journal->file)
        (void)fclose(journal->file); /* what matters has been synced */
    buf_free(&journal->unwritten);
    free(journal->line);
    arena_free(&journal->arena);
    *journal = (struct journal){0};
}

/* Returns null if the line's checksum is wrong or its fields are malformed. */
static struct change *parse_change(str line, bool *is_last, struct arena *arena)
{
    str fields = checked_fields(line);
    const str kind = str_cut(&fields, '\t');
    struct change *change = NEW(arena, struct change);
    change->state = (enum change_state)line.data[0];
    change->kind = (enum change_kind)str_at(kind, 0);
    *is_last = str_at(kind, 1) != '+';
    change->ends_decision = str_at(kind, 1) == '.';
    for (size_t i = 0; i < COUNT_OF(number_fields); i++)
        *(uint64_t *)(void *)((char *)change + number_fields[i]) = cut_number(&fields);
    for (size_t i = 0; i < COUNT_OF(text_fields); i++)
        *(str *)(void *)((char *)change + text_fields[i]) = cut_text(&fields, arena);
    return change_is_well_formed(change) ? change : NULL;
}

struct change *journal_next(struct journal *journal, struct arena *arena)
{
    struct change *first = NULL, **link = &first;
    bool is_last = false;
    for (str line; !(is_last && first) && (line = read_line(journal)).len;) {
        struct change *change = parse_change(line, &is_last, arena);
        journal->damaged += !change;
        if (change) {
            change->journal_offset = journal->read_offset - line.len;
            *link = change;
            link = &change->next;
        }
    }
    return journal->error ? NULL : first;
}

static int write_state(struct journal *journal, uint64_t offset, char letter)
{
    return write_at(fileno(journal->file), offset, (str){&letter, 1});
}

int journal_set_state(struct journal *journal, const struct change *change, enum change_state state)
{
    return write_state(journal, change->journal_offset, (char)state);
}

int journal_set_run_state(struct journal *journal, enum run_state state)
{
    return write_state(journal, sizeof FIRST_LINE - 1, (char)state);
}
