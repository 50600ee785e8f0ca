#include "procmail/command_line.h"

#include "deliver/rescue.h"
#include "deliver/spool.h"
#include "procmail/file.h"
#include "system/account.h"

#include <errno.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

struct words {
    char **next, **end;
};

bool is_called_procmail(const char *program)
{
    return str_starts(str_after_last(str_from(program), '/'), "procmail");
}

static void append(struct str_list *list, str item)
{
    ((str *)list->items)[list->count++] = item;
}

/* Reads one word of option letters. Returns false after -d, which ends the options. */
static bool read_letters(struct procmail_line *line, const char *letter, struct words *words)
{
    struct rc_invocation *invocation = &line->invocation;
    const char *word = letter;
    if (strcmp(word, "v") == 0 || strcmp(word, "-version") == 0) {
        line->wants_version = true;
        return true;
    }
    if (strcmp(word, "h") == 0 || strcmp(word, "?") == 0 || strcmp(word, "-help") == 0) {
        line->wants_help = true;
        return true;
    }
    for (; *letter && !is_one_of(*letter, "frad"); letter++) {
        invocation->keeps_environment |= *letter == 'p';
        invocation->is_filter |= *letter == 'm';
        /* these count only alone, or a typo such as -hostname would drop the mail */
        if (is_one_of(*letter, "vh?"))
            line->fault = arena_printf(&invocation->arena, "unknown option -%s", word).data;
        else if (!is_one_of(*letter, "pmtYo-"))
            line->fault = arena_printf(&invocation->arena, "unknown option -%c", *letter).data;
    }
    if (!*letter)
        return true;
    const char *value = letter[1] ? letter + 1 : words->next < words->end ? *words->next++ : NULL;
    if (!value)
        line->fault = arena_printf(&invocation->arena, "-%c needs a value", *letter).data;
    else if (is_one_of(*letter, "ad"))
        append(*letter == 'a' ? &invocation->arguments : &line->recipients, str_from(value));
    else if (str_is(str_from(value), "-"))
        invocation->renews_from_line = true;
    else
        line->sender = value;
    return *letter != 'd';
}

void procmail_line_read(struct procmail_line *line, int argc, char **argv)
{
    struct rc_invocation *invocation = &line->invocation;
    struct str_list *const lists[] = {&invocation->files, &invocation->assignments,
                                      &invocation->arguments, &line->recipients};
    for (size_t i = 0; i < COUNT_OF(lists); i++)
        lists[i]->items = arena_alloc(&invocation->arena, (size_t)argc * sizeof(str));
    struct words words = {argv + 1, argv + argc};
    for (bool goes_on = true; goes_on && words.next < words.end && **words.next == '-';)
        goes_on = read_letters(line, *words.next++ + 1, &words);
    for (; words.next < words.end; words.next++) {
        const str word = str_from(*words.next);
        append(line->recipients.count                             ? &line->recipients
               : invocation->is_filter && invocation->files.count ? &invocation->arguments
               : str_has(word, "=")                               ? &invocation->assignments
                                                                  : &invocation->files,
               word);
    }
    if (invocation->is_filter && !invocation->files.count)
        line->fault = "-m needs an rc file";
    invocation->is_drop_in = true;
    invocation->needs_from_line = line->recipients.count;
    invocation->keeps_environment &= !line->recipients.count;
    invocation->reads_system_file = !invocation->files.count && !invocation->keeps_environment;
    if (!invocation->files.count)
        append(&invocation->files, STR("~/.procmailrc"));
}

const char *procmail_line_fork(const struct procmail_line *line)
{
    if (line->recipients.count < 2)
        return line->recipients.count ? line->recipients.items[0].data : NULL;
    struct fd_sink copy = {0};
    const int fd = open_anonymous_file();
    if (fd < 0 || pump_input(STDIN_FILENO, fd_sink_init(&copy, fd)) || copy.error ||
        dup2(fd, STDIN_FILENO) < 0)
        _exit(STATUS_DEFERRED);
    /* A child does not inherit the alarm, so each is given the time that was left here. */
    const unsigned seconds = alarm(0);
    int worst = STATUS_DELIVERED;
    for (size_t i = 0; i < line->recipients.count; i++) {
        int status = 0;
        const pid_t child = lseek(STDIN_FILENO, 0, SEEK_SET) == 0 ? fork() : -1;
        if (child == 0) {
            (void)alarm(seconds);
            return line->recipients.items[i].data;
        }
        if (child < 0 || RETRY(waitpid(child, &status, 0)) < 0 || !WIFEXITED(status))
            worst = STATUS_DEFERRED;
        else if (WEXITSTATUS(status) && worst != STATUS_DEFERRED)
            worst = WEXITSTATUS(status);
    }
    _exit(worst);
}

const char *procmail_line_owner(struct procmail_line *line)
{
    struct rc_invocation *invocation = &line->invocation;
    const str path = invocation->files.items[0];
    if (!invocation->is_filter || geteuid() != 0 || !str_starts(path, "/etc/procmailrcs/"))
        return NULL;
    const char *owner = account_of_file(path.data, &invocation->arena);
    if (rc_file_load(invocation, path.data)->open_error != ENOENT && !owner)
        line->fault = "the rc file's owner has no account";
    return owner;
}
