/* The least that a durable delivery can do: copy, sync, rename, and sync the directory. */
#include <fcntl.h>
#include <stdio.h>
#include <sysexits.h>
#include <unistd.h>

int main(void)
{
    static char block[64 << 10];
    char draft[64], final[64];
    if (snprintf(draft, sizeof draft, "Maildir/tmp/%d", getpid()) < 0 ||
        snprintf(final, sizeof final, "Maildir/.Match/new/%d", getpid()) < 0)
        return EX_TEMPFAIL;
    const int file = open(draft, O_WRONLY | O_CREAT | O_EXCL, 0600);
    for (ssize_t count; (count = read(STDIN_FILENO, block, sizeof block)) != 0;)
        if (count < 0 || write(file, block, (size_t)count) != count)
            return EX_TEMPFAIL;
    if (fsync(file) != 0 || close(file) != 0 || rename(draft, final) != 0)
        return EX_TEMPFAIL;
    return fsync(open("Maildir/.Match/new", O_RDONLY)) == 0 ? EX_OK : EX_TEMPFAIL;
}
