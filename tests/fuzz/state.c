/* The files that we read beside the mail, each filled with the input. */
#include "deliver/state.h"
#include "fuzz.h"
#include "maildir/flags.h"
#include "maildir/quota.h"
#include "mbox/reader.h"

#include <fcntl.h>
#include <unistd.h>

/* In the current directory, which tests/fuzz/run makes for the purpose. */
static int fill(const char *name, str content)
{
    const int fd = open_file(name, O_RDWR | O_CREAT | O_TRUNC);
    insist(write_all(fd, content) == 0);
    return fd;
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

    struct mbox_reader *reader = NEW(arena, struct mbox_reader);
    struct size_sink meter;
    reader->fd = fill("mbox", input);
    while (mbox_has_message(reader))
        mbox_read_message(reader, size_sink_init(&meter, NULL));
    close_quietly(reader->fd);
}
