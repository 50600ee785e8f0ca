/* What is known of each variable at the current line. Known values are written out in place. */
#include "procmail/translate/translator.h"

void learn(struct translator *translator, bool *lesson)
{
    translator->lessons->has_grown |= !*lesson;
    *lesson = true;
}

static void learn_name(struct translator *translator, struct name_list **list, str name)
{
    translator->lessons->has_grown |= !name_list_has(*list, name);
    name_list_add(list, &translator->result->arena, name);
}

static void push(struct translator *translator, struct binding binding)
{
    struct binding *newest = NEW(translator->arena, struct binding);
    *newest = binding;
    newest->older = translator->bindings;
    translator->bindings = newest;
}

void bind_value(struct translator *translator, str name, str text)
{
    push(translator, (struct binding){.name = name, .is_known = is_constant(text), .value = text});
}

void bind_default(struct translator *translator, str name, str value)
{
    push(translator,
         (struct binding){.name = name, .is_known = true, .is_default = true, .value = value});
}

void bind_unknown(struct translator *translator, str name)
{
    push(translator, (struct binding){.name = name});
}

static const struct binding *find(const struct binding *binding, str name)
{
    static const struct binding unset = {.is_known = true};
    while (binding && !str_equal(binding->name, name))
        binding = binding->older;
    return binding ? binding : &unset;
}

const struct binding *binding_of(const struct translator *translator, str name)
{
    return find(translator->bindings, name);
}

str known_value(const struct translator *translator, const char *name)
{
    const struct binding *binding = binding_of(translator, str_from(name));
    return binding->is_known ? binding->value : STR_NONE;
}

str reference_to(struct translator *translator, const char *name)
{
    return arena_printf(translator->arena, REFERENCE_START "%s" REFERENCE_END, name);
}

static void make_live(struct translator *translator, str name)
{
    for (const struct name_list *other = translator->lessons->live; other; other = other->next)
        if (str_equal_nocase(other->name, name) && !str_equal(other->name, name))
            refuse(translator, "Sieve cannot tell the variables %s and %.*s apart",
                   other->name.data, STR_ARG(name));
    learn_name(translator, &translator->lessons->live, name);
}

str variable_text(struct translator *translator, str name)
{
    const struct binding *binding = binding_of(translator, name);
    if (str_equal(name, STR("LASTFOLDER")))
        refuse(translator, "LASTFOLDER is not known, because mail is stored after the script ends");
    if (binding->is_known)
        return binding->value.data ? binding->value : STR("");
    make_live(translator, name);
    return reference_to(translator, arena_copy(translator->arena, name).data);
}

void export_variable(struct translator *translator, str name)
{
    if (translator->is_portable)
        return;
    make_live(translator, name);
    learn_name(translator, &translator->lessons->exported, name);
}

void merge_bindings(struct translator *translator, const struct binding *before)
{
    const struct binding *after = translator->bindings;
    translator->bindings = before;
    for (const struct binding *changed = after; changed != before; changed = changed->older) {
        const struct binding *old = binding_of(translator, changed->name),
                             *now = find(after, changed->name);
        if (old->is_known && !(now->is_known && str_equal(old->value, now->value) &&
                               !old->value.data == !now->value.data))
            bind_unknown(translator, changed->name);
    }
}

const char *record_name(struct translator *translator, struct item *recipe, const char *what)
{
    if (!recipe->notes->number)
        recipe->notes->number = ++translator->lessons->recipes_numbered;
    need(translator, "variables");
    return formatted(translator, "rc_%s%u", what, recipe->notes->number);
}

bool is_always_exported(str name)
{
    return is_name_among(name, "HOME LOGNAME USER SHELL HOST");
}
