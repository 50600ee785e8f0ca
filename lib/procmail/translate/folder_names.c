#include "procmail/translate/folder_names.h"

#include "base/base64.h"
#include "base/utf8.h"
#include "procmail/translate/translator.h"

/* Decodes the base64 between "&" and "-". Returns false unless it is valid and canonical. */
static bool add_shifted(struct buf *out, str digits)
{
    struct buf units = {0};
    unsigned bits = 0, count = 0;
    bool is_valid = true;
    for (size_t i = 0; i < digits.len && is_valid; i++) {
        const int value = digits.data[i] == ',' ? 63 : base64_value(digits.data[i]);
        is_valid = value >= 0 && digits.data[i] != '/';
        bits = bits << 6 | ((unsigned)value & 63);
        count += 6;
        if (count >= 8) {
            count -= 8;
            buf_add_char(&units, (char)(bits >> count));
            bits &= (1U << count) - 1;
        }
    }
    is_valid &= !bits && count < 6 && units.len % 2 == 0;
    for (str rest = buf_str(&units); is_valid && rest.len;) {
        uint32_t code;
        rest = str_skip(rest, utf16_decode(rest, true, &code));
        is_valid = code >= 0xa0 && code <= UNICODE_MAX;
        if (is_valid)
            buf_add_utf8(out, code);
    }
    buf_free(&units);
    return is_valid;
}

/* Undoes modified UTF-7 (RFC 3501, section 5.1.3). A name that is not in it gives STR_NONE. */
static str from_utf7(str name, struct arena *arena)
{
    struct buf out = {0};
    bool is_valid = str_all(name, is_ascii);
    for (size_t shift; is_valid && (shift = str_find(name, '&')) < name.len;) {
        buf_add(&out, str_head(name, shift));
        name = str_skip(name, shift + 1);
        buf_add_text(&out, str_starts(name, "-") ? "&" : "");
        is_valid = str_has(name, "-") && add_shifted(&out, str_cut(&name, '-'));
    }
    buf_add(&out, name);
    const str decoded = buf_finish(&out, arena);
    return is_valid ? decoded : STR_NONE;
}

static bool is_folder_char(char c)
{
    return is_alnum(c) || is_one_of(c, " .-_+@=,&" REFERENCE_START REFERENCE_END);
}

str exact_folder_name(const struct settings *settings, str path, struct arena *arena)
{
    const str below = str_skip(path, str_from(settings->maildir).len),
              name = str_slice(below, 2, below.len - 1);
    const bool fits = settings->layout == LAYOUT_MAILDIRPP && settings->create_folders &&
                      (settings->folder_separator != SEPARATOR_SLASH || !str_has(name, ".")) &&
                      str_starts(path, settings->maildir) && str_starts(below, "/.") &&
                      str_ends(below, "/") && str_all(name, is_folder_char) && name.len < 200 &&
                      !str_starts(name, ".") && !str_ends(name, ".") && !str_has(name, "..") &&
                      !str_starts_nocase(name, "INBOX");
    return !fits                                      ? STR_NONE
           : settings->folder_encoding == FOLDER_UTF7 ? from_utf7(name, arena)
                                                      : name;
}

static str without_directory(str path, str directory)
{
    while (str_ends(directory, "/"))
        directory.len--;
    const bool is_below = directory.len && str_equal(str_head(path, directory.len), directory) &&
                          str_at(path, directory.len) == '/';
    return is_below ? str_skip(path, directory.len + 1) : path;
}

str portable_folder_name(const struct settings *settings, str directory, str path,
                         struct arena *arena)
{
    const str bases[] = {str_from(settings->maildir), directory, str_from(settings->home)};
    for (size_t i = 0; i < COUNT_OF(bases) && str_starts(path, "/"); i++)
        path = without_directory(path, bases[i]);
    struct buf levels = {0};
    for (size_t i = 0; i < path.len; i++) {
        const char c = path.data[i];
        if (!is_one_of(c, "./"))
            buf_add_char(&levels, (char)(is_control(c) && !is_folder_char(c) ? '_' : c));
        else if (levels.len && !str_ends(buf_str(&levels), "."))
            buf_add_char(&levels, '.');
    }
    levels.len -= str_ends(buf_str(&levels), ".");
    const str name = buf_finish(&levels, arena), decoded = from_utf7(name, arena);
    return decoded.data ? decoded : name;
}
