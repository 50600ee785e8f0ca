#include "maildir/subscriptions.h"

#include "base/limits.h"
#include "maildir/survey.h"
#include "system/dotlock.h"
#include "system/io.h"
#include "system/log.h"

#include <errno.h>
#include <string.h>

enum { STALE_SECONDS = 30 };

static bool has_line(str text, str wanted)
{
    while (text.len)
        if (str_equal(str_chomp(str_cut_line(&text)), wanted))
            return true;
    return false;
}

static int add_line(const char *path, str levels, char old_separator)
{
    struct buf file = {0}, line = {0};
    int error = read_file(path, LIMIT_LIST_BYTES, &file);
    if (error == ENOENT) {
        buf_add_text(&file, "V\t2\n\n");
        error = 0;
    }
    const bool is_version_2 = str_starts(buf_str(&file), "V\t2\n");
    for (size_t i = 0; i < levels.len; i++)
        buf_add_char(&line, (char)(levels.data[i] == '\t' && !is_version_2 ? old_separator
                                                                           : levels.data[i]));
    if (!error && !has_line(buf_str(&file), buf_str(&line))) {
        if (file.len && !str_ends(buf_str(&file), "\n"))
            buf_add_char(&file, '\n');
        buf_printf(&file, "%s\n", buf_cstr(&line));
        error = replace_locked_file(path, buf_str(&file));
    }
    buf_free(&file);
    buf_free(&line);
    return error;
}

void subscribe(const struct settings *settings, str levels)
{
    char path[PATH_MAX];
    struct dotlock lock;
    if (!PATH_OF(path, settings->maildir, "/subscriptions") ||
        !is_used_by_dovecot(settings->maildir))
        return;
    int error = dotlock_take(&lock, path, STALE_SECONDS);
    if (!error)
        error = add_line(path, levels, settings->layout == LAYOUT_FS ? '/' : '.');
    dotlock_release(&lock);
    if (error)
        log_problem(false, "cannot update %s: %s", path, strerror(error));
}
