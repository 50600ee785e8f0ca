#include "sieve/run/attachments.h"

#include "base/io.h"
#include "base/limits.h"
#include "mail/attachment.h"
#include "mime/charset.h"
#include "mime/shown.h"
#include "mime/zip.h"

#include <string.h>

/* A converter's output, which is kept so that it runs once for each part. */
struct conversion {
    struct conversion *next;
    struct span original;
    uint64_t from, len; /* in the file */
};

struct conversions {
    struct conversion *first;
    struct source file;
    uint64_t size;
    int error;
};

static void release_conversions(void *state)
{
    const struct conversions *conversions = state;
    if (conversions->file.error)
        close_quietly(conversions->file.fd);
}

static const struct stash_kind conversions_kind = {sizeof(struct conversions), release_conversions};

static bool same_span(struct span a, struct span b)
{
    return a.source == b.source && a.memory == b.memory && a.offset == b.offset && a.len == b.len;
}

static struct span converted(struct run *run, const struct part *part, const char *command)
{
    struct conversions *all = stash_get(&run->states, &conversions_kind);
    struct conversion *found = all->first;
    while (found && !same_span(found->original, part->body))
        found = found->next;
    if (!found) {
        if (!all->file.error)
            all->file = (struct source){.fd = open_nameless(), .error = &all->error};
        struct fd_sink file;
        struct size_sink meter;
        bool has_run = true;
        const char *fault =
            all->file.fd < 0
                ? "there is no room for its output"
                : run->host->convert(run->host, command, attachment_content(part, &run->scratch),
                                     size_sink_init(&meter, fd_sink_init(&file, all->file.fd)),
                                     &has_run, &run->scratch);
        if (!has_run)
            run->unrun_program = command;
        const uint64_t len = all->file.fd < 0 ? 0 : meter.sizes.bytes;
        if (all->file.fd < 0 || file.error)
            run_fail(run, "cannot keep the text of an attachment");
        else if (fault)
            run_note(run, "an attachment has no text, since \"%s\" failed: %s", command, fault);
        found = NEW(run->arena, struct conversion);
        *found = (struct conversion){all->first, part->body, all->size, fault ? 0 : len};
        all->first = found;
        all->size += len;
    }
    return (struct span){.source = &all->file, .offset = found->from, .len = found->len};
}

static const char *converter_for(const struct settings *settings, const char *type)
{
    for (const struct setting_member *each = settings->convert; each; each = each->next)
        if (str_is(each->name, type))
            return *each->value ? each->value : NULL;
    return NULL;
}

static bool is_archive(str type)
{
    return str_in(type, "application/zip application/x-zip application/x-zip-compressed") ||
           str_starts(type, "application/vnd.openxmlformats-officedocument.") ||
           str_starts(type, "application/vnd.oasis.opendocument.") ||
           str_ends(type, ".macroenabled.12");
}

static void read_archive(struct run *run, const struct part *part, enum text_view view,
                         struct sink *sink)
{
    struct shown_stage shown;
    struct charset_stage whole_characters;
    uint64_t room = LIMIT_ATTACHMENT_TEXT_BYTES;
    sink = charset_stage_init(&whole_characters, STR("utf-8"),
                              view == VIEW_SHOWN ? shown_stage_init(&shown, sink) : sink);
    decode_bytes(part, zip_stage_new(sink, &room));
    sink_close(sink);
    if (!room)
        run_note(run, "only the first 64 MiB in an archive were searched");
}

bool attachment_read(struct run *run, const struct part *part, enum text_view view,
                     struct sink *sink)
{
    if (!run->settings->attachment_text || part->child || !part->has_known_encoding)
        return false;
    const char *type = attachment_type(part, attachment_name(run_header(run, part), &run->scratch));
    const char *command = run->host->convert ? converter_for(run->settings, type) : NULL;
    struct part text = {.kept_type = type, .body = part->body, .encoding = part->encoding};
    if (command)
        text = (struct part){.kept_type = "text/plain",
                             .body = converted(run, part, command),
                             .encoding = TRANSFER_PLAIN};
    else if (is_archive(str_from(type)))
        read_archive(run, part, view, sink);
    else if (type == part_type(part) || !part_is_text(&text))
        return false;
    if (part_is_text(&text))
        decode_content(&text, view, sink);
    return true;
}
