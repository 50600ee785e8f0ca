#include "sieve/run/fields.h"

#include "base/scan.h"
#include "sieve/run/readings.h"
#include "sieve/run/trace.h"

static uint64_t count_fields(const struct field_walk *walk)
{
    uint64_t count = 0;
    for (size_t i = 0; i < walk->names.count; i++)
        for (const struct field *field = NULL;
             (field = header_next(walk->header, walk->names.items[i], field));)
            count++;
    return count;
}

static void enter_part(struct field_walk *walk, const struct part *part)
{
    walk->part = part;
    walk->header = run_header(walk->run, part);
    walk->name = 0;
    walk->field = NULL;
    walk->seen = 0;
    if (walk->index)
        walk->wanted = walk->counts_from_last ? count_fields(walk) + 1 - walk->index->number
                                              : walk->index->number;
}

void field_walk_begin(struct field_walk *walk, struct run *run, const struct node *node,
                      struct str_list names)
{
    const bool is_mime = node_tag(node, "mime");
    *walk = (struct field_walk){.run = run,
                                .names = names,
                                .index = node_tag(node, "index"),
                                .top = is_mime ? run_part(run) : run_root(run)};
    walk->counts_from_last = walk->index && node_tag(node, "last");
    walk->enters_children = is_mime && node_tag(node, "anychild") && run_index(run);
    enter_part(walk, walk->top);
    for (size_t i = 0; run->host->trace && !walk->enters_children && i < names.count; i++)
        if (!header_next(walk->header, names.items[i], NULL))
            trace_value(run, "the message has no field", names.items[i]);
}

bool field_walk_next_header(struct field_walk *walk)
{
    const struct part *next = walk->enters_children ? part_next(walk->part, walk->top) : NULL;
    if (next)
        enter_part(walk, next);
    return next;
}

struct field *field_walk_next(struct field_walk *walk)
{
    do {
        while (walk->name < walk->names.count) {
            walk->field = header_next(walk->header, walk->names.items[walk->name], walk->field);
            if (!walk->field)
                walk->name++;
            else if (!walk->index || ++walk->seen == walk->wanted)
                return walk->field;
        }
    } while (field_walk_next_header(walk));
    return NULL;
}

bool matcher_offer_address(struct matcher *matcher, const struct address *address)
{
    const struct argument *part = node_group(matcher->node, GROUP_ADDRESS_PART);
    const str value = part ? part->tag->address_part(matcher->run, address) : address->all;
    return value.data && matcher_offer(matcher, value);
}

bool matcher_offer_field(struct matcher *matcher, struct header *header, struct field *field)
{
    const str text = field_text(header, field, &matcher->run->scratch);
    if (field->is_ascii)
        return matcher_offer(matcher, text);
    const bool has_tab = !field->is_plain && str_has(text, "\t");
    field->is_plain = field->is_plain || (!has_tab && has_one_reading(text));
    field->is_ascii = field->is_plain && scan_ascii(text) == text.len;
    if (field->is_plain && !needs_composed_keys(matcher, text))
        return matcher_offer(matcher, text);
    struct arena arena = {0};
    const bool is_spaced = has_tab && text.len <= MOST_READ_BYTES;
    const bool is_done = matcher_offer_readings(
        matcher, is_spaced ? field_spaced_text(header, field, &arena) : text, text);
    arena_free(&arena);
    return is_done;
}
