#include "sieve/ext/procmail/egrep_test.h"

#include "base/limits.h"
#include "mail/lines.h"
#include "sieve/ext/procmail/feed.h"
#include "sieve/run/values.h"
#include "sieve/run/variables.h"

static void stream_section(struct run *run, str section, struct sink *sink)
{
    const bool is_header = str_is(section, "header");
    if (is_header)
        sink_write(sink, feed_from_line(run));
    (void)stream_as_lines(feed_section(run, section), is_header, sink); /* the spool keeps errors */
}

static void stream_area(struct run *run, const struct node *node, struct sink *sink)
{
    if (node_tag(node, "string")) {
        sink_write(sink, run_string(run, node_tag(node, "string")));
        return;
    }
    if (!node_tag(node, "body"))
        stream_section(run, STR("header"), sink);
    if (node_tag(node, "body") || node_tag(node, "message"))
        stream_section(run, STR("body"), sink);
}

static void extract(struct run *run, const struct node *node, const struct rc_search *search)
{
    struct range_sink range;
    stream_area(run, node, range_sink_init(&range, search->from, search->to, LIMIT_VARIABLE_BYTES));
    variable_set(run, node_tag(node, "extract")->string,
                 (struct value){buf_finish(&range.text, &run->scratch), 0, FROM_MESSAGE});
}

bool egrep_run(struct run *run, const struct node *node, struct rc_search *search)
{
    const str pattern = run_string(run, node_argument(node, 0));
    struct rc_pattern egrep;
    if (!rc_pattern_parse(&egrep, pattern, !node_tag(node, "case"), &run->scratch))
        run_fail_or_skip(run, run_has_tainted_text(run),
                         "the pattern's groups nest deeper than %d levels", LIMIT_REGEX_NESTING);
    struct sink *sink = rc_search_init(search, &egrep, search->counted);
    stream_area(run, node, sink);
    sink_close(sink);
    if (search->found && search->from <= search->to && node_tag(node, "extract"))
        extract(run, node, search);
    return search->found;
}
