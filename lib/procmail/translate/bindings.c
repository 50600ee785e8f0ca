/*
 * What is known of each variable at the current line. Known values are written out in place, so an
 * assignment needs a statement only if a later line uses a binding that may come from it.
 */
#include "procmail/translate/translator.h"

enum { LONGEST_KEPT_NAME = 48 }; /* Dovecot allows 64 bytes, and a prefix may be added */

void learn(struct translator *translator, bool *finding)
{
    translator->findings->has_grown |= !*finding;
    *finding = true;
}

size_t learn_name(struct translator *translator, struct name_list **list, str name)
{
    translator->findings->has_grown |= !name_list_has(*list, name);
    return name_list_add(list, &translator->result->arena, name);
}

static struct binding *push(struct translator *translator, str name)
{
    struct binding *newest = NEW(translator->arena, struct binding);
    *newest = (struct binding){translator->bindings, name, .origin = translator->item->notes};
    return translator->bindings = newest;
}

static struct binding *find(struct binding *binding, str name)
{
    while (binding && !str_equal(binding->name, name))
        binding = binding->older;
    return binding;
}

void bind_value(struct translator *translator, str name, str text)
{
    struct binding *binding = push(translator, name);
    binding->is_known = is_constant(text);
    binding->value = text;
}

void bind_default(struct translator *translator, str name, str value)
{
    bind_value(translator, name, value);
    translator->bindings->is_default = true;
}

void bind_unknown(struct translator *translator, str name)
{
    push(translator, name);
}

void bind_conditionally(struct translator *translator, str name)
{
    struct binding *old = find(translator->bindings, name);
    push(translator, name)->if_skipped = old;
}

static const struct binding *or_unset(const struct binding *binding)
{
    static const struct binding unset = {.is_known = true};
    return binding ? binding : &unset;
}

const struct binding *binding_of(const struct translator *translator, str name)
{
    return or_unset(find(translator->bindings, name));
}

str known_value(const struct translator *translator, const char *name)
{
    const struct binding *binding = binding_of(translator, str_from(name));
    return binding->is_known ? binding->value : STR_NONE;
}

static bool are_known_alike(const struct binding *one, const struct binding *other)
{
    return one->is_known && other->is_known && str_equal(one->value, other->value) &&
           !one->value.data == !other->value.data;
}

void merge_bindings(struct translator *translator, struct binding *before)
{
    struct binding *after = translator->bindings;
    translator->bindings = before;
    for (struct binding *changed = after; changed != before; changed = changed->older) {
        if (find(after, changed->name) != changed)
            continue;
        struct binding *old = find(before, changed->name),
                       *merged = push(translator, changed->name);
        merged->origin = NULL;
        merged->if_skipped = old;
        merged->if_run = changed;
        merged->is_known = are_known_alike(or_unset(old), changed);
        merged->is_choice = !may_be_tainted(or_unset(old)) && !may_be_tainted(changed);
        merged->value = merged->is_known ? changed->value : STR_NONE;
    }
}

/* Tells each item that the binding's value may come from that the script needs it. */
static void propagate_use(struct translator *translator, struct binding *binding)
{
    for (; binding && !binding->is_used; binding = binding->if_skipped) {
        binding->is_used = true;
        if (binding->origin)
            learn_name(translator, &binding->origin->needed, binding->name);
        propagate_use(translator, binding->if_run);
    }
}

void use_binding(struct translator *translator, str name)
{
    propagate_use(translator, find(translator->bindings, name));
}

bool is_needed(const struct translator *translator, str name)
{
    return name_list_has(translator->item->notes->needed, name);
}

const char *variable_name(struct translator *translator, str name)
{
    const size_t number = learn_name(translator, &translator->findings->variables, name);
    const struct name_list *first = translator->findings->variables;
    while (!str_equal_nocase(first->name, name))
        first = first->next;
    if (str_starts(name, INTERNAL))
        return formatted(translator, "rc_%s", first->name.data + 1);
    if (str_equal(first->name, name) && !str_starts_nocase(name, "rc_") &&
        name.len <= LONGEST_KEPT_NAME)
        return first->name.data;
    return formatted(translator, "rc_%zu_%.*s", number, STR_ARG(str_head(name, LONGEST_KEPT_NAME)));
}

str reference_to(struct translator *translator, const char *name)
{
    return arena_printf(translator->arena, REFERENCE_START "%s" REFERENCE_END, name);
}

str variable_text(struct translator *translator, str name)
{
    const struct binding *binding = binding_of(translator, name);
    if (str_equal(name, STR("LASTFOLDER")))
        refuse(translator, "LASTFOLDER is not known, because mail is stored after the script ends");
    if (binding->is_known)
        return binding->value.data ? binding->value : STR("");
    use_binding(translator, name);
    return reference_to(translator, variable_name(translator, name));
}

void emit_set(struct translator *translator, str name, str text)
{
    need(translator, "variables");
    emit(translator, "set \"%s\" %s;", variable_name(translator, name), quoted(translator, text));
}

void set_internal(struct translator *translator, str name, str text)
{
    if (are_known_alike(binding_of(translator, name),
                        &(struct binding){.is_known = is_constant(text), .value = text}))
        return;
    if (is_needed(translator, name))
        emit_set(translator, name, text);
    bind_value(translator, name, text);
}

void set_flag(struct translator *translator, str name, bool is_set)
{
    set_internal(translator, name, is_set ? STR("yes") : STR_NONE);
}

const char *flag_test(struct translator *translator, str name, bool is_set)
{
    const str text = variable_text(translator, name);
    if (is_constant(text))
        return (text.len > 0) == is_set ? "true" : "false";
    return formatted(translator, "%sstring :is %s \"yes\"", is_set ? "" : "not ",
                     quoted(translator, text));
}

str record_key(struct translator *translator, struct item *recipe, const char *what)
{
    if (!recipe->notes->number)
        recipe->notes->number = ++translator->findings->recipes_numbered;
    return arena_printf(translator->arena, INTERNAL "%s%u", what, recipe->notes->number);
}

const char *record_name(struct translator *translator, struct item *recipe, const char *what)
{
    need(translator, "variables");
    return variable_name(translator, record_key(translator, recipe, what));
}

void use_directory(struct translator *translator)
{
    use_binding(translator, STR(DIRECTORY));
}

void use_inbox(struct translator *translator)
{
    use_binding(translator, STR(INBOX));
}
