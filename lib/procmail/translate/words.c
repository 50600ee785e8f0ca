/* The values that the expander asks for: those known now, and references to Sieve variables. */
#include "base/limits.h"
#include "procmail/translate/translator.h"

#define RUN_TIME "a value that is known only when the script runs"

struct script_scope {
    struct rc_scope scope;
    struct translator *translator;
    bool may_be_tainted; /* some value that was expanded may be tainted */
};

static struct translator *translator_of(struct rc_scope *scope)
{
    return ((struct script_scope *)scope)->translator;
}

static void note_source(struct rc_scope *scope, bool may_be_tainted)
{
    ((struct script_scope *)scope)->may_be_tainted |= may_be_tainted;
}

static struct rc_text value_of(str text)
{
    return (struct rc_text){text, NULL, is_constant(text) ? NULL : RUN_TIME};
}

const char *new_temporary(struct translator *translator)
{
    need(translator, "variables");
    return formatted(translator, "rc_%u", ++translator->temporaries);
}

static str last_score(struct translator *translator)
{
    struct item *recipe = translator->last_recipe;
    if (!recipe)
        return STR("0");
    learn(translator, &recipe->notes->records_score);
    return reference_to(translator, record_name(translator, recipe, "score"));
}

static str special_text(struct translator *translator, char name)
{
    if (name == '_')
        return str_from(translator->item->file);
    if (name == '=')
        return last_score(translator);
    if (!is_digit(name)) {
        refuse(translator, "$%c has no counterpart", name);
        return STR("");
    }
    if (name != '1')
        refuse(translator, "of the arguments, only $1 is known");
    translator->uses_argument = true;
    return reference_to(translator, "rc_argument");
}

static struct rc_text lookup(struct rc_scope *scope, str name)
{
    struct translator *translator = translator_of(scope);
    note_source(scope, is_digit(name.data[0]) || may_be_tainted(binding_of(translator, name)));
    if (!name_length(name) || str_is(name, "_"))
        return value_of(special_text(translator, name.data[0]));
    const str text = variable_text(translator, name);
    return value_of(text.len || binding_of(translator, name)->value.data ? text : STR_NONE);
}

static struct rc_text backquote(struct rc_scope *scope, struct rc_text command)
{
    struct translator *translator = translator_of(scope);
    const char *variable = new_temporary(translator);
    note_source(scope, true);
    translator->capture(translator, variable, command.text);
    return value_of(reference_to(translator, variable));
}

static void bad_substitution(struct rc_scope *scope, str name)
{
    (void)name;
    refuse(translator_of(scope), "this is not a substitution that procmail knows");
}

/* If the value is known only at run time, emits an `if` that makes the choice in a temporary. */
static bool open_choice(struct rc_scope *scope, struct rc_choice *choice)
{
    struct translator *translator = translator_of(scope);
    if (!choice->value.unknown)
        return false;
    if (!choice->has_colon)
        refuse(translator, "Sieve cannot tell an unset variable from an empty one; write :%c",
               choice->sign);
    const char *variable = new_temporary(translator),
               *value = quoted(translator, choice->value.text);
    emit(translator, "set \"%s\" %s;", variable, value);
    emit(translator, "if %sstring :is %s \"\" {", choice->sign == '+' ? "not " : "", value);
    choice->value = value_of(reference_to(translator, variable));
    return true;
}

static void close_choice(struct rc_scope *scope, const struct rc_choice *choice, str other)
{
    struct translator *translator = translator_of(scope);
    const str variable = str_slice(choice->value.text, 1, choice->value.text.len - 1);
    emit(translator, "set \"%.*s\" %s;", STR_ARG(variable), quoted(translator, other));
    emit_close(translator);
}

static struct rc_text quote_unknown(struct rc_scope *scope, struct rc_text value)
{
    struct translator *translator = translator_of(scope);
    const char *variable = new_temporary(translator);
    need(translator, translator->is_portable ? VENDOR : "regex"); /* Dovecot lacks :quoteregex */
    emit(translator, "set :quoteregex \"%s\" %s;", variable, quoted(translator, value.text));
    return value_of(reference_to(translator, variable));
}

static struct script_scope scope_for(struct translator *translator)
{
    return (struct script_scope){{translator->arena, LIMIT_VARIABLE_BYTES, lookup, backquote,
                                  bad_substitution, open_choice, close_choice, quote_unknown,
                                  false},
                                 translator,
                                 false};
}

static void refuse_overflow(const struct script_scope *self)
{
    if (self->scope.has_overflowed)
        refuse(self->translator, "this expands to more than 64 KiB");
}

str cut_backquoted(struct translator *translator, str *rest)
{
    struct rc_text text = rc_plain(*rest);
    const str command = rc_cut_backquoted(&text, false, translator->arena).text;
    *rest = text.text;
    return command;
}

str expand_value(struct translator *translator, str source)
{
    struct script_scope self = scope_for(translator);
    const str text = rc_expand_value(&self.scope, rc_plain(source)).text;
    refuse_overflow(&self);
    return text;
}

struct rc_condition read_condition(struct translator *translator, str source, str flags)
{
    struct script_scope self = scope_for(translator);
    const struct rc_condition condition = rc_condition_read(&self.scope, source, flags);
    refuse_overflow(&self);
    return condition;
}

static struct words listed(const struct script_scope *self, const struct rc_word *first)
{
    struct words words = {.may_be_tainted = self->may_be_tainted};
    refuse_overflow(self);
    for (const struct rc_word *word = first; word; word = word->next)
        words.count++;
    str *item = words.items = arena_alloc(self->scope.arena, words.count * sizeof *item);
    for (const struct rc_word *word = first; word; word = word->next) {
        *item++ = word->text.text;
        words.splits_at_run_time |= word->may_split;
    }
    return words;
}

struct words expand_words(struct translator *translator, str source)
{
    struct script_scope self = scope_for(translator);
    return listed(&self, rc_expand_words(&self.scope, rc_plain(source)));
}

struct words expand_folders(struct translator *translator, str source)
{
    struct script_scope self = scope_for(translator);
    return listed(&self, rc_expand_folders(&self.scope, source));
}
