/*
 * Keeps a partial translation from losing mail. A gap is a place where the script may do something
 * other than the rc file does. A message that has passed one is never discarded, and is kept as
 * well if it is piped or forwarded. Every statement that could drop a message comes from this file
 * or follows keep_after_gap.
 */
#include "procmail/translate/translator.h"

#define PASSED_GAP STR(OWN "untranslated")

void mark_gap(struct translator *translator)
{
    if (!translator->has_unmarked_gap)
        return;
    translator->has_unmarked_gap = false;
    translator->gaps++;
    set_flag(translator, PASSED_GAP, true);
}

bool may_be_past_gap(const struct translator *translator)
{
    const struct binding *binding = binding_of(translator, PASSED_GAP);
    return !binding->is_known || binding->value.len;
}

void emit_discard_unless_past_gap(struct translator *translator, const char *test)
{
    mark_gap(translator);
    if (may_be_past_gap(translator))
        emit_comment(translator,
                     STR("Mail that has passed something untranslated is not dropped."));
    emit_if(translator, both(translator, flag_test(translator, PASSED_GAP, false), test),
            "discard;\nstop;");
}

/* Returns "true", "false" or a test. The original of a copied block is safe from the copy. */
static const char *must_keep(struct translator *translator)
{
    mark_gap(translator);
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

void emit_discard(struct translator *translator)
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
