#include "match/procmail/search.h"

#include "match/procmail/scan.h"

static bool write_text(struct sink *sink, str block)
{
    return sink_write(((struct rc_search *)sink)->next, block);
}

static void close_text(struct sink *sink)
{
    const struct rc_search *search = (struct rc_search *)sink;
    sink_close(search->next);
    search_free(search->plain);
}

struct sink *rc_search_init(struct rc_search *search, const struct rc_pattern *pattern,
                            bool (*counted)(struct rc_search *, bool))
{
    *search = (struct rc_search){{write_text, close_text}, counted, .from = NOT_MARKED};
    if (counted || pattern->extracts || pattern->has_long_literal) {
        search->next = rc_scan_new(search, pattern);
        return &search->sink;
    }
    struct facts facts;
    search->plain = search_new(pattern->mode);
    facts_of(&facts, pattern->root, search_arena(search->plain));
    search_add(search->plain, pattern->root, facts_filter(&facts), &search->found);
    search->next = search_begin(search->plain);
    return &search->sink;
}
