#include "procmail/translate/form.h"

void form_add_difference(struct form *form, enum difference difference)
{
    form->differences |= 1U << difference;
}

void form_needs(struct form *form, const char *capability)
{
    name_list_add(&form->capabilities, form->translator->arena, str_from(capability));
}

static bool add(struct form *form, const char *test, unsigned match_group)
{
    if (form->count && match_group != form->match_group)
        return false;
    form->tests = form->count++ ? formatted(form->translator, "%s,\n%s", form->tests, test) : test;
    form->match_group = match_group;
    return true;
}

bool form_add_test(struct form *form, const char *test)
{
    return add(form, test, 0);
}

bool form_add_keys(struct form *form, const char *name, const char *subject, struct keys keys)
{
    if (!keys.type)
        return false;
    if (str_is(str_from(keys.type), ":regex"))
        form_needs(form, "regex");
    return add(form,
               formatted(form->translator, "%s%s %s%s%s %s", name,
                         form->heeds_case ? " :comparator \"i;octet\"" : "", keys.type,
                         *subject ? " " : "", subject, quoted_list(form->translator, keys.list)),
               keys.match_group);
}

struct test form_finish(const struct form *form)
{
    if (form->is_always_true || !form->count)
        return (struct test){.text = form->is_always_true ? "true" : "false"};
    for (const struct name_list *entry = form->capabilities; entry; entry = entry->next)
        need(form->translator, entry->name.data);
    for (unsigned difference = 0; form->differences >> difference; difference++)
        if (form->differences >> difference & 1)
            report_difference(form->translator, (enum difference)difference);
    return (struct test){
        formatted(form->translator, form->count > 1 ? "anyof (%s)" : "%s", form->tests), false,
        form->match_group};
}
