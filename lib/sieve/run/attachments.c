#include "sieve/run/attachments.h"

#include "base/limits.h"
#include "mail/attachments/attachment.h"
#include "mail/attachments/extraction.h"
#include "system/clock.h"

#include <stdlib.h>

struct known_part {
    struct span body;
    struct part_text text;
};

/* A cache of the texts that a run has extracted from attachments. */
struct attachments {
    struct extraction extraction;
    struct run *run;
    struct deadline last_conversion; /* after which no converter starts */
    struct known_part *parts;
    size_t count, next; /* tests go through the parts in order, so a search starts at `next` */
};

static void release(void *state)
{
    struct attachments *self = state;
    extraction_free(&self->extraction);
    free(self->parts);
}

static const struct data_key attachments_key = {sizeof(struct attachments), release};

static const char *converter_for(struct extraction *extraction, const char *type)
{
    const struct run *run = ((struct attachments *)extraction)->run;
    for (const struct setting_member *each = run->settings->convert; each; each = each->next)
        if (str_is(each->name, type))
            return *each->value && run->host->convert ? each->value : NULL;
    return NULL;
}

static bool convert(struct extraction *extraction, const char *command, const struct content *input,
                    struct sink *output)
{
    const struct attachments *self = (struct attachments *)extraction;
    struct run *run = self->run;
    if (deadline_remaining_ms(&self->last_conversion) <= 0) {
        extraction->is_incomplete = true;
        run->unrun_program = command;
        return false;
    }
    struct arena arena = {0};
    bool has_run = true;
    const char *fault = run->host->convert(run->host, command, input, output, &has_run, &arena);
    if (!has_run)
        run->unrun_program = command;
    if (fault)
        run_note(run, "an attachment has no text from \"%s\", which failed: %s", command, fault);
    arena_free(&arena);
    return !fault;
}

static struct attachments *attachments_of(struct run *run)
{
    struct attachments *self = keyed_data_get(&run->states, &attachments_key);
    if (!self->run) {
        self->extraction = (struct extraction){.converter_for = converter_for, .convert = convert};
        extraction_init(&self->extraction, run->message);
        self->last_conversion = deadline_in(LIMIT_CONVERSION_SECONDS);
    }
    self->run = run;
    self->extraction.text.place = run->message->store; /* a filter may have replaced the message */
    return self;
}

static bool same_span(struct span a, struct span b)
{
    return a.source == b.source && a.memory == b.memory && a.offset == b.offset && a.len == b.len;
}

static struct part_text text_of(struct attachments *self, const struct part *part)
{
    for (size_t tried = 0; tried < self->count; tried++) {
        const struct known_part *known = &self->parts[self->next];
        self->next = self->next + 1 < self->count ? self->next + 1 : 0;
        if (same_span(known->body, part->body))
            return known->text;
    }
    struct arena arena = {0};
    const bool was_incomplete = self->extraction.is_incomplete;
    const struct part_text text = extraction_add(
        &self->extraction, part, attachment_name(run_header(self->run, part), &arena));
    arena_free(&arena);
    if (self->extraction.is_incomplete && !was_incomplete)
        run_note(self->run, "the attachments pass a limit, so not all of them were searched: only "
                            "the first 64 MiB, 4 levels of nesting and 100 seconds of converting");
    self->parts = xgrow(self->parts, self->count, sizeof *self->parts);
    self->parts[self->count++] = (struct known_part){part->body, text};
    return text;
}

bool attachment_read(struct run *run, const struct part *part, enum text_view view,
                     struct sink *sink)
{
    if (!run->settings->attachment_text || part->child || !part->has_known_encoding)
        return false;
    struct attachments *self = attachments_of(run);
    const struct part_text text = text_of(self, part);
    const bool is_read = text.is_extracted || text.type;
    if (is_read)
        extraction_read(&self->extraction, part, text, view, sink);
    if (self->extraction.error)
        run_fail(run, "cannot keep the text of an attachment");
    return is_read;
}
