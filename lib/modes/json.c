#include "modes/json.h"

#include "base/scan.h"
#include "base/utf8.h"

#include <inttypes.h>

static void add_string(struct buf *out, str text)
{
    buf_add_char(out, '"');
    while (text.len) {
        size_t len = 1;
        while (len < min_size(text.len, UTF8_MAX_BYTES) && !is_valid_utf8(str_head(text, len)))
            len++;
        const str character = str_head(text, len);
        const bool is_valid = is_valid_utf8(character);
        if (!is_valid)
            buf_add_text(out, "\\ufffd");
        else if (is_control(text.data[0]) ||
                 (text.data[0] == '\xc2' && (unsigned char)text.data[1] < 0xa0))
            buf_printf(out, "\\u%04x", (unsigned char)text.data[len - 1]);
        else
            buf_add_quoting(out, character, "\"\\");
        text = str_skip(text, is_valid ? len : 1);
    }
    buf_add_char(out, '"');
}

static void add_name(struct buf *object, const char *name)
{
    buf_printf(object, "%s\"%s\": ", object->len ? ", " : "", name);
}

void json_text(struct buf *object, const char *name, str text)
{
    if (!text.data)
        return;
    add_name(object, name);
    add_string(object, text);
}

void json_number(struct buf *object, const char *name, uint64_t number)
{
    add_name(object, name);
    buf_printf(object, "%" PRIu64, number);
}

void json_flag(struct buf *object, const char *name, bool value)
{
    add_name(object, name);
    buf_add_text(object, value ? "true" : "false");
}

void json_list(struct buf *object, const char *name, struct str_list texts)
{
    add_name(object, name);
    buf_add_char(object, '[');
    for (size_t i = 0; i < texts.count; i++) {
        buf_add_text(object, i ? ", " : "");
        add_string(object, texts.items[i]);
    }
    buf_add_char(object, ']');
}

void json_place(struct buf *object, struct place place)
{
    if (!place.script)
        return;
    json_text(object, "file", str_from(place.script->path));
    json_number(object, "line", place_position(place).line);
}

void json_print(struct buf *object, FILE *stream)
{
    (void)fprintf(stream, "{%s}\n", buf_cstr(object)); /* main checks the stream */
    buf_free(object);
}
