/* vnd.sieve-deliver.savepart: stores the current part as a file, and tests its true type. */
#include "base/utf8.h"
#include "mail/attachments/attachment.h"
#include "mime/shown.h"
#include "sieve/compile/checker.h"
#include "sieve/compile/parameters.h"
#include "sieve/compile/paths.h"
#include "sieve/run/actions.h"
#include "sieve/run/matcher.h"
#include "sieve/run/values.h"
#include "system/io.h"

#define DEFAULT_NAME "attachment"

enum { STEM_BYTES = 180, ENDING_BYTES = 20 };

static void check_in_loop(struct checker *checker, struct node *node)
{
    if (!checker_find_ancestor(checker->ancestors, "foreverypart"))
        script_error(checker->script, node->offset, "\"%s\" must be inside a foreverypart loop",
                     node->command->name);
}

static void check_savepart(struct checker *checker, struct node *node)
{
    check_in_loop(checker, node);
    check_path(checker, node_argument(node, 0), checker->library->settings->home, NEED_DIRECTORY);
}

static bool is_hiding_start(char c)
{
    return is_one_of(c, ".-~ ");
}

/*
 * Makes a file name from the one that the sender gave. The result has no directory, starts like no
 * hidden file or option, and holds nothing that a terminal or a shell would act on.
 */
static str safe_name(struct arena *arena, str given)
{
    struct buf shown = {0};
    shown_add(&shown, str_after_last(str_after_last(given, '/'), '\\'));
    for (size_t i = 0; i < shown.len; i++) {
        const bool is_c1 = shown.data[i] == '\xc2' &&
                           (unsigned char)str_at(buf_str(&shown), i + 1) < 0xa0 &&
                           i + 1 < shown.len;
        if (is_c1)
            shown.data[i + 1] = '_';
        if (is_c1 || is_control(shown.data[i]) || is_one_of(shown.data[i], "\"'`$;&|<>*?:"))
            shown.data[i] = '_';
    }
    str name = buf_finish(&shown, arena);
    name = str_trim(str_skip(name, str_span(name, is_hiding_start)));
    str extension = str_skip(name, str_find_last(name, '.'));
    extension.len = extension.len > ENDING_BYTES ? 0 : extension.len;
    size_t len = min_size(name.len - extension.len, STEM_BYTES);
    while (len && (str_at(name, len) & 0xc0) == 0x80)
        len--;
    return arena_printf(arena, "%.*s%.*s", (int)len, name.data, STR_ARG(extension));
}

static const struct attachment *current_attachment(struct run *run)
{
    uint64_t room = 4 << 20; /* enough to look at some 8,000 members of an archive */
    const struct part *part = run_part(run);
    return attachment_open(part, attachment_name(run_header(run, part), &run->scratch), &room,
                           &run->scratch);
}

static bool test_filetype(struct run *run, const struct node *node)
{
    const struct part *part = run_part(run);
    return match_single(
        run, node,
        arena_copy(&run->scratch,
                   str_from(part->child ? part_type(part) : current_attachment(run)->type.type)));
}

static void run_savepart(struct run *run, const struct node *node)
{
    const struct part *part = run_part(run);
    const char *fault;
    const str path = run_path(run, node_argument(node, 0), run->settings->home, false, &fault);
    if (fault)
        run_fail_or_skip(run, run_has_tainted_text(run), "cannot use the directory: %s", fault);
    run->skipped_a_copy |= run_failed(run);
    if (run_failed(run) || part->kind == PART_MULTIPART)
        return;
    const struct attachment *file = current_attachment(run);
    str name = safe_name(&run->scratch, file->name);
    if (!name.len) {
        const bool has_ending =
            file->type.extension.len && (!file->name.len || !file->type.is_text);
        name = has_ending ? arena_printf(&run->scratch, DEFAULT_NAME ".%.*s",
                                         STR_ARG(file->type.extension))
                          : STR(DEFAULT_NAME);
    }
    action_add(run, &(struct action){.kind = ACTION_SAVE,
                                     .leaves_keep = true,
                                     .file = attachment_content(file, run->message, run->arena),
                                     .file_path = arena_printf(run->arena, "%s%s%.*s", path.data,
                                                               str_ends(path, "/") ? "" : "/",
                                                               STR_ARG(name))});
}

static const struct parameter directory = {
    .type = VALUE_STRING, .what = "a directory", .is_name = true};

static const struct command commands[] = {
    {"savepart", .parameters = {&directory}, .check = check_savepart, .run = run_savepart},
    {"filetype", USE_TEST, {&keys_parameter}, .check = check_in_loop, .test = test_filetype},
    {0},
};

const struct extension savepart_extension = {"vnd.sieve-deliver.savepart", .commands = commands};
