#include "sieve/run/arrival.h"

#include "mail/index.h"
#include "sieve/run/run.h"

const struct header *arrival_original_header(struct run *run)
{
    const struct message *spooled = run->arrival.spooled;
    if (spooled->header_fault)
        run_fail(run, "%s", spooled->header_fault);
    return &spooled->original_header;
}

struct header *arrival_header(struct run *run)
{
    return run->arrival.header ? run->arrival.header : run_header(run, run->message->root);
}

const struct header *arrival_unfiltered_header(struct run *run)
{
    arrival_original_header(run);
    return run->arrival.unfiltered ? run->arrival.unfiltered : arrival_header(run);
}

const struct snapshot *arrival_content(struct run *run)
{
    return run->arrival.content ? run->arrival.content : message_snapshot(run->message);
}

const struct part *arrival_root(struct run *run)
{
    return run->arrival.root             ? run->arrival.root
           : message_index(run->message) ? run->message->root
                                         : NULL;
}

void arrival_note_enclosure(struct run *run, const struct part *root,
                            const struct snapshot *content)
{
    if (run->arrival.root)
        return;
    run->arrival.root = root;
    run->arrival.content = content;
    run->arrival.header = message_header(run->message, root);
}

static bool has_field(const struct header *header, const struct field *wanted)
{
    for (const struct field *field = NULL;
         (field = header_next(header, field_name(wanted), field));)
        if (str_equal(field_raw(field), field_raw(wanted)))
            return true;
    return false;
}

/* A scanner that is given the wrapper writes its verdict there, so a filter's new fields count. */
static struct header *with_new_fields(struct run *run, const struct header *output)
{
    const struct header *inner = run->arrival.header,
                        *wrapper = message_header(run->message, run->message->root);
    struct header *header = NEW(run->arena, struct header);
    *header = *inner;
    header->capacity = header->count; /* so that the first insertion copies the fields */
    for (const struct field *field = output->fields; field < output->fields + output->count;
         field++)
        if (!has_field(wrapper, field))
            header_insert(header, header->count, field_whole(field));
    return header;
}

void arrival_note_filter(struct run *run, struct message *output)
{
    struct arrival *arrival = &run->arrival;
    if (!arrival->unfiltered)
        arrival->unfiltered =
            arrival->header ? arrival->header : message_header(run->message, run->message->root);
    if (arrival->header)
        arrival->header = with_new_fields(run, &output->original_header);
    output->replacements = run->message->replacements;
    run->message = output;
}
