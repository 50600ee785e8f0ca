/* extracttext: RFC 5703, section 7. HTML gives the text that a reader sees. */
#include "base/limits.h"
#include "base/utf8.h"
#include "mail/decode.h"
#include "mime/charset.h"
#include "sieve/compile/checker.h"
#include "sieve/compile/parameters.h"
#include "sieve/run/attachments.h"
#include "sieve/run/run.h"
#include "sieve/run/variables.h"

static void check_extracttext(struct checker *checker, struct node *node)
{
    if (!checker_find_ancestor(checker->ancestors, "foreverypart"))
        script_error(checker->script, node->offset,
                     "\"extracttext\" must be inside a foreverypart loop");
}

static void run_extracttext(struct run *run, const struct node *node)
{
    const struct argument *first = node_tag(node, "first");
    /* One more than a variable holds, so that the variable knows if it was cut. */
    const uint64_t characters =
        first && first->number <= LIMIT_VARIABLE_BYTES ? first->number : LIMIT_VARIABLE_BYTES + 1;
    struct buf text = {0};
    struct buf_sink collector;
    struct charset_stage charset;
    const struct part *part = run_part(run);
    struct sink *sink = buf_sink_init(&collector, &text, ((size_t)characters + 1) * UTF8_MAX_BYTES);
    if (!attachment_read(run, part, VIEW_SHOWN, sink) && !part->child && part->has_known_encoding &&
        charset_is_known(str_from(part_charset(part))))
        decode_content(part, VIEW_SHOWN,
                       part_is_transcoded(part)
                           ? sink
                           : charset_stage_init(&charset, str_from(part_charset(part)), sink));
    const str wanted = utf8_first(buf_str(&text), characters);
    variable_set_modified(run, node, node_argument(node, 0)->string,
                          (struct value){wanted, 0, origin_of_decoded(wanted)});
    buf_free(&text);
}

static const struct command commands[] = {
    {"extracttext", .parameters = {&variable_name_parameter}, .check = check_extracttext,
     .run = run_extracttext},
    {0},
};

static const struct tag tags[] = {
    {"first", "extracttext", .value = &number_parameter},
    {0},
};

const struct extension extracttext_extension = {"extracttext", .commands = commands, .tags = tags};
