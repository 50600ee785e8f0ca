/*
 * Keeps a partial translation from losing mail. A gap is a place where the script may do something
 * other than the rc file does. A gap is pending from when it is found until record_gap makes the
 * script set a flag there. A message that has passed one is never discarded, and is kept as well if
 * it is piped or forwarded. Every statement that could drop a message must come from this file or
 * follow keep_after_gap.
 *
 * An inexact translation matters only where a discard follows it. There a condition gets a stricter
 * test, and anything that has no exact form is an approximation, which is recorded like a gap.
 */
#include "procmail/translate/translator.h"

#define PASSED_GAP STR(INTERNAL "untranslated")

void record_gap(struct translator *translator)
{
    if (!translator->has_pending_gap && !translator->has_pending_approximation)
        return;
    translator->has_pending_gap = translator->has_pending_approximation = false;
    translator->gaps++;
    set_flag(translator, PASSED_GAP, true);
}

void note_discard(struct translator *translator)
{
    if (translator->clone_depth || precedes_discard(translator))
        return;
    translator->findings->steps_to_last_discard = translator->steps;
    translator->findings->has_grown = true;
}

bool precedes_discard(const struct translator *translator)
{
    return translator->steps <= translator->findings->steps_to_last_discard;
}

/* Whether the current line is a pipe that ends the script. If that fails, the mail is kept. */
static bool is_final_pipe(const struct translator *translator)
{
    const struct item *item = translator->item;
    const str flags = item->notes->flags;
    return item->kind == ITEM_RECIPE && translator->line == item->action_line &&
           str_starts(item->text, "|") && !has_flag(flags, 'c') && !has_flag(flags, 'f') &&
           !has_flag(flags, 'w') && !has_flag(flags, 'W');
}

void note_approximation(struct translator *translator, const char *reason)
{
    if (!precedes_discard(translator) || is_final_pipe(translator))
        return;
    if (reason != translator->last_approximation)
        emit_warning(translator, "%s, so mail that gets here is never discarded", reason);
    translator->last_approximation = reason;
    translator->has_pending_approximation = true;
}

/* Whether a message that matches is stored, and goes no further. */
static bool only_stores(const struct item *recipe)
{
    const str last_part = str_after_last(recipe->text, '/');
    return !recipe->has_block && !runs_program(recipe) && !str_starts(recipe->text, "!") &&
           !has_flag(recipe->notes->flags, 'c') && !str_has(last_part, "null") &&
           !str_has(last_part, "$") && !str_has(last_part, "`");
}

struct strictness strictness_of(const struct translator *translator, const struct item *recipe,
                                const struct rc_condition *condition)
{
    if (!precedes_discard(translator))
        return (struct strictness){0};
    const bool drops = is_null_device(recipe->text) && !has_flag(recipe->notes->flags, 'c');
    if (condition->weight.len || (!drops && !only_stores(recipe)))
        return (struct strictness){true, true};
    const bool drops_if_found = drops != condition->is_negated;
    return (struct strictness){.must_not_miss = !drops_if_found, .must_not_add = drops_if_found};
}

bool may_be_past_gap(const struct translator *translator)
{
    const struct binding *binding = binding_of(translator, PASSED_GAP);
    return !binding->is_known || binding->value.len;
}

void emit_discard_unless_past_gap(struct translator *translator, const char *test)
{
    record_gap(translator);
    if (may_be_past_gap(translator))
        emit_comment(translator,
                     STR("Mail that has passed something untranslated is not dropped."));
    emit_if(translator, both(translator, flag_test(translator, PASSED_GAP, false), test),
            "discard;\nstop;");
}

/*
 * Returns the test for whether the message must be kept, which may be "true" or "false". A clone
 * need not keep its copy, since the original goes on.
 */
static const char *must_keep(struct translator *translator)
{
    record_gap(translator);
    if (translator->clone_depth || !may_be_past_gap(translator))
        return "false";
    use_inbox(translator);
    emit_comment(translator, STR("Mail that has passed something untranslated is kept."));
    return flag_test(translator, PASSED_GAP, true);
}

void keep_after_gap(struct translator *translator, const char *test)
{
    emit_if(translator, both(translator, must_keep(translator), test), "keep;");
}

void emit_taken(struct translator *translator)
{
    const char *keeps = must_keep(translator);
    emit_if(translator, keeps, "keep;");
    if (is_false(keeps)) {
        emit(translator, "discard;");
    } else if (!is_true(keeps)) {
        emit(translator, "else {");
        emit(translator, "discard;");
        emit_close(translator);
    }
}

void emit_discard(struct translator *translator)
{
    note_discard(translator);
    emit_taken(translator);
}
