#include "sieve/ext/body/search.h"

#include "match/keyset.h"
#include "match/regex.h"

#include <stdlib.h>
#include <string.h>

/* One test's share of a group. */
struct body_query {
    struct body_query *next;
    struct body_group *group;
    uint32_t id;
    struct str_list keys;
    struct patterns *patterns; /* if set, it stands for the keys */
};

struct body_group {
    struct body_group *next;
    struct transform transform;
    enum comparator comparator;
    struct body_query *queries;
    uint32_t query_count;
    size_t regex_count;
    struct keyset *keys; /* made on first use, as is `found` */
    bool *found;         /* by query */
    /* What `found` was learnt from. */
    uint64_t revision;
    const struct part *root;
    bool is_complete;
};

struct regex_search {
    struct regex_stream stream;
    bool *found;
};

struct pass {
    struct text_reader reader;
    struct body_group *group;
    const bool *goal; /* null to read everything */
    uint32_t state;
    struct regex_search *regexes;
};

static bool same_transform(const struct transform *first, const struct transform *second)
{
    return first->kind == second->kind && str_list_equal_nocase(first->types, second->types);
}

static void release_group(void *pointer)
{
    struct body_group *group = pointer;
    keyset_free(group->keys);
    free(group->found);
}

static void join(struct body_group *group, struct body_query *query)
{
    query->next = group->queries;
    query->group = group;
    query->id = group->query_count++;
    group->queries = query;
    group->regex_count += query->patterns ? query->patterns->count : 0;
}

/* Any other regex costs too much to try before its test is reached. */
static bool are_cheap(const struct patterns *patterns)
{
    for (size_t i = 0; patterns && i < patterns->count; i++)
        if (patterns->items[i].ere.spans_lines || !patterns->items[i].ere.factor_count)
            return false;
    return patterns;
}

void body_search_prepare(struct script *script, struct body_groups *groups, struct node *node,
                         const struct transform *transform, const struct argument *keys)
{
    if (keys->has_variables ||
        (node_match_type(node)->syntax == KEYS_REGEX && !are_cheap(node->prepared_keys)))
        return;
    const enum comparator comparator = node_comparator(node);
    struct body_group *group = groups->first;
    while (group &&
           !(group->comparator == comparator && same_transform(&group->transform, transform)))
        group = group->next;
    if (!group) {
        group = NEW(&script->arena, struct body_group);
        *group = (struct body_group){
            .next = groups->first, .transform = *transform, .comparator = comparator};
        groups->first = group;
        script_own(script, group, release_group);
    }
    struct body_query *query = node->prepared = NEW(&script->arena, struct body_query);
    *query = (struct body_query){.keys = argument_strings(keys), .patterns = node->prepared_keys};
    join(group, query);
}

static void build_keyset(struct body_group *group)
{
    struct buf folded = {0};
    group->keys = keyset_new(group->comparator == COMPARATOR_ASCII_CASEMAP);
    group->found = xcalloc(group->query_count, sizeof *group->found);
    for (const struct body_query *query = group->queries; query; query = query->next)
        for (size_t i = 0; !query->patterns && i < query->keys.count; i++)
            if (query->keys.items[i].len)
                keyset_add(group->keys,
                           comparator_fold(group->comparator, query->keys.items[i], &folded),
                           query->id);
    keyset_seal(group->keys);
    buf_free(&folded);
}

static bool examine(struct regex_stream *stream, str piece)
{
    bool *found = ((struct regex_search *)stream)->found;
    *found = *found || regex_match(stream->regex, piece, NULL);
    return !*found;
}

static bool has_empty_key(const struct body_query *query)
{
    for (size_t i = 0; !query->patterns && i < query->keys.count; i++)
        if (!query->keys.items[i].len)
            return true;
    return false;
}

static void start_text(struct pass *pass)
{
    struct regex_search *search = pass->regexes;
    pass->state = 0;
    for (const struct body_query *query = pass->group->queries; query; query = query->next) {
        for (size_t i = 0; query->patterns && i < query->patterns->count; i++, search++) {
            regex_stream_init(&search->stream, &query->patterns->items[i], examine);
            search->found = &pass->group->found[query->id];
        }
    }
}

static bool write_text(struct sink *sink, str block)
{
    struct pass *pass = (struct pass *)sink;
    keyset_scan(pass->group->keys, &pass->state, block, pass->group->found);
    for (size_t i = 0; i < pass->group->regex_count; i++)
        if (!*pass->regexes[i].found)
            sink_write(&pass->regexes[i].stream.sink, block);
    pass->reader.is_done = pass->goal && *pass->goal;
    return !pass->reader.is_done;
}

static void close_text(struct sink *sink)
{
    struct pass *pass = (struct pass *)sink;
    for (size_t i = 0; i < pass->group->regex_count; i++) {
        pass->regexes[i].stream.stopped |= pass->reader.is_done; /* half a line proves nothing */
        sink_close(&pass->regexes[i].stream.sink);
    }
    for (const struct body_query *query = pass->group->queries; query; query = query->next)
        pass->group->found[query->id] |= has_empty_key(query);
    pass->reader.is_done = pass->goal && *pass->goal;
    start_text(pass);
}

/* The first pass over a message stops as soon as its test is true; a second one reads on. */
static bool answer(struct run *run, const struct body_query *query)
{
    struct body_group *group = query->group;
    if (!group->keys)
        build_keyset(group);
    const bool is_first = group->revision != run->message->revision || group->root != run_root(run);
    if (is_first) {
        memset(group->found, 0, group->query_count * sizeof *group->found);
        group->revision = run->message->revision;
        group->root = run_root(run);
    } else if (group->is_complete || group->found[query->id]) {
        return group->found[query->id];
    }
    struct pass pass = {.reader = {{write_text, close_text},
                                   .folds = group->comparator == COMPARATOR_UNICODE_CASEMAP},
                        .group = group,
                        .goal = is_first ? &group->found[query->id] : NULL,
                        .regexes =
                            arena_alloc(&run->scratch, group->regex_count * sizeof *pass.regexes)};
    start_text(&pass);
    body_read(run, &group->transform, &pass.reader);
    group->is_complete = !pass.reader.is_done;
    return group->found[query->id];
}

void body_search(struct matcher *matcher, const struct transform *transform)
{
    if (matcher->node->prepared) {
        matcher->found = answer(matcher->run, matcher->node->prepared);
    } else {
        struct body_group group = {.transform = *transform, .comparator = matcher->comparator};
        struct body_query query = {.keys = matcher->keys, .patterns = matcher->prepared_keys};
        join(&group, &query);
        matcher->found = answer(matcher->run, &query);
        release_group(&group);
    }
    const struct patterns *patterns = matcher->prepared_keys;
    for (size_t i = 0; patterns && i < patterns->count; i++)
        if (patterns->items[i].failure)
            run_fail(matcher->run, "%s", patterns->items[i].failure);
}
