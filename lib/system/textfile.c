#include "system/textfile.h"

#include "base/limits.h"
#include "base/utf8.h"
#include "system/io.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

static const char *read_opened(int fd, bool checks_permissions, struct buf *file)
{
    struct stat status;
    if (fstat(fd, &status) != 0)
        return strerror(errno);
    if (checks_permissions && S_ISREG(status.st_mode) && status.st_mode & S_IWOTH)
        return "anyone may write to it; run chmod o-w";
    if (checks_permissions && status.st_uid != 0 && status.st_uid != geteuid())
        return "it belongs to another user";
    if (status.st_size <= LIMIT_SCRIPT_BYTES)
        buf_reserve(file, (size_t)status.st_size + 256);
    const int error = read_all(fd, LIMIT_SCRIPT_BYTES, file);
    return error == EFBIG ? "it is larger than 4 MiB" : error ? strerror(error) : NULL;
}

const char *textfile_read_rules(const char *path, bool checks_permissions, struct buf *file,
                                bool *is_missing)
{
    const int fd = open_file(path, O_RDONLY | O_NONBLOCK); /* a FIFO must not hold the mail up */
    *is_missing = fd < 0 && errno == ENOENT;
    if (fd < 0)
        return strerror(errno);
    const char *fault = read_opened(fd, checks_permissions, file);
    close_quietly(fd);
    return fault;
}

static void convert_utf16(struct buf *file, bool big_endian)
{
    struct buf converted = {0};
    uint32_t code;
    for (str rest = buf_str(file); rest.len > 1;) {
        rest = str_skip(rest, utf16_decode(rest, big_endian, &code));
        buf_add_utf8(&converted, code > UNICODE_MAX ? UNICODE_REPLACEMENT : code);
    }
    buf_free(file);
    *file = converted;
}

str textfile_decode(struct buf *file)
{
    str text = buf_str(file);
    /* Without a byte order mark, UTF-16 shows as ASCII with a NUL beside each character. */
    const bool is_utf16_without_bom =
        text.len >= 4 && text.len % 2 == 0 && !text.data[0] != !text.data[1] &&
        !text.data[0] == !text.data[2] && !text.data[1] == !text.data[3];
    if (str_starts(text, "\xff\xfe") || str_starts(text, "\xfe\xff") || is_utf16_without_bom)
        convert_utf16(file, text.data[0] == '\xfe' || !text.data[0]);
    text = (str){buf_cstr(file), file->len};
    if (!str_has(text, "\n")) /* with CR line ends, a comment would run to the end of the file */
        for (size_t i = 0; i < text.len; i++)
            file->data[i] = (char)(text.data[i] == '\r' ? '\n' : text.data[i]);
    return utf8_skip_bom(text);
}
