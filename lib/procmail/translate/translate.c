#include "procmail/translate/translate.h"

#include "base/limits.h"
#include "procmail/translate/translator.h"
#include "system/textfile.h"

/* Each pass follows a chain of variables one step further back. */
enum { MOST_PASSES = 64, DOVECOT_VARIABLES = 240 };

static void add_notes(struct item *items, struct arena *arena)
{
    for (struct item *item = items; item; item = item->next) {
        item->notes = NEW(arena, struct item_notes);
        add_notes(item->block, arena);
    }
}

static bool translate_file(struct translator *translator, struct item *item, const char *path,
                           bool must_exist)
{
    if (!item->notes->included || strcmp(item->notes->included, path) != 0) {
        struct arena *arena = &translator->result->arena;
        struct buf file = {0};
        bool is_missing;
        const char *fault = textfile_read_rules(path, false, &file, &is_missing);
        str text = fault ? STR_NONE : arena_copy(arena, textfile_decode(&file));
        buf_free(&file);
        if (str_has(text, REFERENCE_START) || str_has(text, REFERENCE_END))
            fault = "it holds the control character ^A or ^B";
        if (fault) {
            (is_missing && !must_exist ? emit_warning : refuse)(translator, "cannot use %s: %s",
                                                                path, fault);
            translator->has_pending_gap = true; /* the file may be there when mail comes */
            return false;
        }
        item->notes->included = arena_copy(arena, str_from(path)).data;
        item->block = rc_parse(item->notes->included, &text, arena);
        add_notes(item->block, arena);
    }
    return translate_items(translator, item->block, false);
}

static bool include_file(struct translator *translator, struct item *item, str text)
{
    const bool switches = str_equal(item->name, STR("SWITCHRC"));
    const str path = text.len ? full_path(translator, text) : STR("/dev/null");
    if (!is_constant(path) || !str_starts(path, "/") || (switches && translator->include_depth)) {
        refuse(translator, is_constant(path) && switches
                               ? "SWITCHRC works only in the first file"
                               : "the file's name is not known before the message is");
        return false;
    }
    if (translator->include_depth == LIMIT_INCLUDE_DEPTH ||
        ++translator->includes > LIMIT_INCLUDES) {
        refuse(translator, "too many files are included, or one includes itself");
        return false;
    }
    emit_comment(translator, arena_printf(translator->arena, "From %s:", path.data));
    translator->include_depth++;
    const bool has_ended = translate_file(translator, item, path.data, false);
    translator->include_depth--;
    if (has_ended || !switches || !item->notes->included)
        return has_ended;
    emit_default_delivery(translator);
    emit(translator, "stop;");
    return true;
}

/* Replaces the script's body by a refusal if it is too large, or if the passes did not converge. */
static void check_limits(struct translator *translator, struct item *root)
{
    size_t variables = translator->temporaries;
    for (const struct name_list *entry = translator->findings->variables; entry;
         entry = entry->next)
        variables++;
    translator->item = root;
    translator->line = 0;
    if (variables >= (translator->is_portable ? DOVECOT_VARIABLES : LIMIT_VARIABLES) ||
        translator->out.len > LIMIT_SCRIPT_BYTES / 2 || translator->findings->has_grown ||
        translator->exceeds_limit) {
        translator->out.len = 0;
        refuse(translator, "the script would pass a limit on size, depth or variables");
    }
}

static void assemble(struct translator *translator, const struct binding *defaults,
                     const struct item *root)
{
    struct translation *result = translator->result;
    struct buf body = translator->out, script = {0};
    translator->out = (struct buf){0};
    emit_prologue(translator, defaults);
    buf_add_text(&script, "# Translated from ");
    buf_add_escaped(&script, str_from(root->file));
    buf_add_text(&script, ".\n");
    add_declaration(&script, "require", translator->capabilities);
    buf_printf(&script, "\n%s%s", buf_cstr(&translator->out), translator->out.len ? "\n" : "");
    buf_add(&script, buf_str(&body));
    result->script = buf_finish(&script, &result->arena);
    buf_free(&body);
}

void procmail_translate(struct translation *translation, const char *path,
                        const struct settings *settings, bool is_portable)
{
    struct findings findings = {.has_grown = true};
    struct item root = {.file = path, .notes = &(struct item_notes){.number = 0}};
    for (unsigned pass = 1; findings.has_grown && pass <= MOST_PASSES; pass++) {
        struct arena arena = {0};
        struct translator translator = {.result = translation,
                                        .settings = settings,
                                        .is_portable = is_portable,
                                        .capture = emit_capture,
                                        .include = include_file,
                                        .arena = &arena,
                                        .findings = &findings,
                                        .item = &root,
                                        .next_problem = &translation->problems};
        translation->problems = NULL;
        findings.has_grown = false;
        bind_defaults(&translator);
        const struct binding *defaults = translator.bindings;
        if (!translate_file(&translator, &root, path, true))
            emit_default_delivery(&translator);
        if (!findings.has_grown || pass == MOST_PASSES) {
            check_limits(&translator, &root);
            assemble(&translator, defaults, &root);
        }
        buf_free(&translator.out);
        arena_free(&arena);
    }
}
