/* The files that we read beside the mail, each filled with the input. */
#include "deliver/state.h"
#include "fuzz.h"
#include "maildir/flags.h"
#include "maildir/quota.h"
#include "mbox/reader.h"
#include "modes/refilter/decided.h"
#include "modes/refilter/journal_format1.h"
#include "sieve/compile/load.h"
#include "sieve/ext/extlists/lists.h"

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
    struct journal journal;
    int error, fd = fill("journal", input);
    if (is_format1_journal(fd)) {
        error = journal_convert(&journal, fd, fill("converted", STR("")), "/store");
        close_quietly(fd);
    } else {
        insist(lseek(fd, 0, SEEK_SET) == 0);
        error = journal_open(&journal, fd);
    }
    for (const struct change *change; !error && (change = journal_next(&journal, arena));)
        insist(change_is_well_formed(change));
    journal_close(&journal);
}

static void read_decided(str input)
{
    const struct digest digest = {{1}};
    struct decided decided;
    bool is_there;
    close_quietly(fill("decided", input));
    if (!decided_open(&decided, "decided", true) && !decided_add(&decided, digest))
        insist(!decided_has(&decided, digest, &is_there) && is_there);
    decided_close(&decided);
}

static void read_list(str input)
{
    struct library library = fuzz_library();
    close_quietly(fill("list", input));
    struct address_list *list = list_open(library_state(&library, &extlists_extension), "list");
    list_load(list);
    insist(!list->error);
    list_find(list, str_head(input, 40));
    library_free(&library);
}

void fuzz(str input, struct arena *arena)
{
    struct state state = {.directory = "."};
    const struct state_entry mark = {.kind = "state", .seconds = 60};
    close_quietly(fill("state", input));
    insist(state_seen(&state, &mark) != CANNOT_TELL);
    state_record(&state, &mark);
    insist(state_seen(&state, &mark) == SEEN);
    state_close(&state);

    struct quota quota;
    close_quietly(fill("maildirsize", input));
    quota_open(&quota, &(struct settings){.maildir = "."});
    quota_check(&quota, (struct usage){1, 1});
    quota_close(&quota);

    char letters[FLAG_LETTERS_BYTES] = "";
    str flags;
    close_quietly(fill("dovecot-keywords", input));
    flags_of_name(".", STR("name:2,PSaz"), &flags, arena);
    flags_to_letters(letters, ".", flags);

    read_journal(input, arena);
    read_decided(input);
    read_list(input);

    close_quietly(fill("mbox", input));
    struct mbox_reader *reader = mbox_reader_open("mbox");
    for (int fd; mbox_has_message(reader); close_quietly(fd))
        insist(mbox_extract_message(reader, &fd) == 0);
    mbox_reader_close(reader);
}
