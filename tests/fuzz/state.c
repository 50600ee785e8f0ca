/* The files that we read beside the mail, each filled with the input. */
#include "deliver/state.h"
#include "fuzz.h"
#include "maildir/flags.h"
#include "maildir/quota.h"
#include "mbox/reader.h"
#include "sieve/compile/load.h"
#include "sieve/ext/extlists/lists.h"
#include "tools/refilter/journal.h"

#include <fcntl.h>
#include <unistd.h>

extern const struct extension extlists_extension;

/* In the current directory, which tests/fuzz/run makes for the purpose. */
static int fill(const char *name, str content)
{
    const int fd = open_file(name, O_RDWR | O_CREAT | O_TRUNC);
    insist(write_all(fd, content) == 0);
    return fd;
}

static void read_journal(str input, struct arena *arena)
{
    struct change change;
    close_quietly(fill("refilter-journal", input));
    FILE *journal = journal_open(".");
    while (journal && journal_read(journal, &change, arena))
        insist(change.from.data);
    insist(!journal || fclose(journal) == 0);
}

static void read_list(str input)
{
    struct library library = fuzz_library();
    close_quietly(fill("list", input));
    const struct address_list *list =
        list_load(library_state(&library, &extlists_extension), "list");
    insist(!list->error);
    list_find(list, str_head(input, 40));
    library_free(&library);
}

void fuzz(str input, struct arena *arena)
{
    struct state state = {.directory = "."};
    const struct mark mark = {.kind = "state", .seconds = 60};
    close_quietly(fill("state", input));
    insist(state_seen(&state, &mark) != CANNOT_TELL);
    state_record(&state, &mark);
    insist(state_seen(&state, &mark) == SEEN);
    state_close(&state);

    struct quota quota;
    close_quietly(fill("maildirsize", input));
    quota_open(&quota, ".");
    quota_allows(&quota, (struct usage){1, 1});
    quota_close(&quota);

    char letters[FLAG_LETTERS_BYTES] = "Saz";
    struct buf names = {0};
    close_quietly(fill("dovecot-keywords", input));
    flags_from_letters(letters, ".", &names);
    flags_to_letters(letters, ".", buf_finish(&names, arena));

    read_journal(input, arena);
    read_list(input);

    struct mbox_reader *reader = NEW(arena, struct mbox_reader);
    reader->fd = fill("mbox", input);
    for (int fd; mbox_has_message(reader); close_quietly(fd))
        insist(mbox_extract_message(reader, &fd) == 0);
    close_quietly(reader->fd);
}
