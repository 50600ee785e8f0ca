#include "sieve/run/arrival.h"

#include "mail/history.h"
#include "mail/index.h"

#include <sha512.h>
#include <stdlib.h>
#include <string.h>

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

/* The message inside our wrappers as the tree now has it, or null if it has been replaced. */
static const struct part *enclosed_message(struct run *run)
{
    const struct part *part = message_index(run->message) ? run->message->root : NULL;
    for (size_t i = 0; part && i < run->arrival.wrappers; i++) {
        const struct part *holder = part->child ? part->child->next : NULL;
        part = holder && holder->kind == PART_MESSAGE ? holder->child : NULL;
    }
    return part;
}

/*
 * The content saved at the first enclose is stale once a part has been replaced: what the script
 * has taken out must not be sent.
 */
const struct snapshot *arrival_content(struct run *run)
{
    const struct arrival *arrival = &run->arrival;
    if (arrival->content && arrival->replacements == run->message->replacements)
        return arrival->content;
    const struct part *inner = arrival->content ? enclosed_message(run) : NULL;
    return inner ? history_snapshot(run->message, inner) : message_snapshot(run->message);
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
    if (run->arrival.wrappers++)
        return;
    run->arrival.replacements = run->message->replacements;
    run->arrival.root = root;
    run->arrival.content = content;
    run->arrival.header = message_header(run->message, root);
}

/*
 * The hash is cryptographic, so that a sender cannot craft a field that collides with a scanner's
 * verdict and hides it.
 */
static uint64_t field_digest(const struct field *field)
{
    SHA512_CTX context;
    uint8_t whole[SHA512_DIGEST_LENGTH];
    uint64_t digest;
    const str name = field_name(field), value = field_raw(field);
    SHA512_Init(&context);
    for (size_t i = 0; i <= name.len; i++)
        SHA512_Update(&context, &(uint8_t){(uint8_t)to_lower(str_at(name, i))}, 1);
    SHA512_Update(&context, (const uint8_t *)value.data, value.len);
    SHA512_Final(whole, &context);
    memcpy(&digest, whole, sizeof digest);
    return digest;
}

struct field_digests arrival_before_filter(struct run *run)
{
    struct field_digests wrapper = {0};
    if (run->arrival.header) {
        const struct header *header = message_header(run->message, run->message->root);
        wrapper.items = arena_alloc(&run->scratch, header->count * sizeof *wrapper.items);
        for (; wrapper.count < header->count; wrapper.count++)
            wrapper.items[wrapper.count] = field_digest(&header->fields[wrapper.count]);
        qsort(wrapper.items, wrapper.count, sizeof *wrapper.items, compare_u64);
    }
    message_unload(run->message);
    return wrapper;
}

/*
 * Returns the inner header plus the fields that a filter has added to the wrapper. A spam scanner
 * that is given the wrapper writes its verdict there.
 */
static struct header *with_new_fields(struct run *run, const struct header *output,
                                      struct field_digests wrapper)
{
    struct header *header = NEW(run->arena, struct header);
    *header = *run->arrival.header;
    /*
     * An earlier result of this function is already in the run's arena, and appending to it leaves
     * its own fields alone.
     */
    if (header->arena != run->arena)
        header_borrow(header, run->arrival.header, run->arena);
    for (const struct field *field = output->fields; field < output->fields + output->count;
         field++)
        if (field->name_len && !bsearch(&(uint64_t){field_digest(field)}, wrapper.items,
                                        wrapper.count, sizeof *wrapper.items, compare_u64))
            header_insert(header, header->count, run_copy(run, field_whole(field)));
    return header;
}

void arrival_note_filter(struct run *run, struct message *output, struct field_digests wrapper)
{
    struct arrival *arrival = &run->arrival;
    if (!arrival->unfiltered)
        arrival->unfiltered =
            arrival->header ? arrival->header : message_header(run->message, run->message->root);
    if (arrival->header)
        arrival->header = with_new_fields(run, &output->original_header, wrapper);
    message_inherit(output, run->message);
    run->message = output;
}
