#include "procmail/translate.h"

#include "base/limits.h"
#include "procmail/translator.h"

/* Each pass follows a chain of variables one step further back. */
enum { MOST_PASSES = 64 };

static void check_limits(struct translator *translator, struct item *root)
{
    size_t variables = translator->temporaries + 3 * (size_t)translator->lessons->recipes_numbered;
    for (const struct name_list *entry = translator->lessons->live; entry; entry = entry->next)
        variables++;
    translator->item = root;
    translator->line = 0;
    if (variables >= LIMIT_VARIABLES || translator->out.len > LIMIT_SCRIPT_BYTES / 2 ||
        translator->lessons->has_grown || translator->passes_limit) {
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
    if (translator->has_locks)
        emit_comment(
            translator,
            STR("Lock files need no counterpart: every mailbox is locked while it is written."));
    emit_prologue(translator, defaults, root->block);
    buf_add_text(&script, "# Translated from ");
    buf_add_escaped(&script, str_from(root->file));
    buf_add_text(&script, ".\n");
    add_declaration(&script, "require", translator->capabilities);
    buf_printf(&script, "\n%s%s", buf_cstr(&translator->out), translator->out.len ? "\n" : "");
    buf_add(&script, buf_str(&body));
    result->script = buf_finish(&script, &result->arena);
    buf_free(&body);

    bool is_whole = true;
    for (const struct translation_problem *problem = result->problems; problem;
         problem = problem->next)
        is_whole &= !problem->is_error;
    const char *inbox = is_whole ? translator->first_inbox : translator->last_inbox;
    result->inbox =
        inbox ? arena_copy(&result->arena, str_from(inbox)).data : translator->settings->inbox;
}

void procmail_translate(struct translation *translation, const char *path,
                        const struct settings *settings, bool for_delivery)
{
    struct lessons lessons = {.has_grown = true};
    struct item root = {.file = path};
    for (unsigned pass = 1; lessons.has_grown && pass <= MOST_PASSES; pass++) {
        struct arena arena = {0};
        struct translator translator = {.result = translation,
                                        .settings = settings,
                                        .guards_files = for_delivery,
                                        .arena = &arena,
                                        .lessons = &lessons,
                                        .item = &root,
                                        .next_problem = &translation->problems};
        translation->problems = NULL;
        lessons.has_grown = false;
        bind_defaults(&translator);
        const struct binding *defaults = translator.bindings;
        if (!translate_file(&translator, &root, path, !for_delivery))
            emit_default_delivery(&translator);
        if (!lessons.has_grown || pass == MOST_PASSES) {
            check_limits(&translator, &root);
            assemble(&translator, defaults, &root);
        }
        buf_free(&translator.out);
        arena_free(&arena);
    }
}
