#include "sieve/compile/warnings/warnings.h"

#include "sieve/compile/warnings/key.h"
#include "sieve/reference.h"

static void warn_of_key(const struct key *key, uint32_t offset)
{
    static const char *(*const searches[])(const struct key *) = {
        catch_all_mistake, address_mistake, date_mistake, number_mistake, text_mistake};
    const char *warning = NULL;
    for (size_t i = 0; i < COUNT_OF(searches) && !warning; i++)
        warning = searches[i](key);
    if (warning)
        script_warning(key->checker->script, offset, "%s", warning);
}

static void warn_of_keys(struct checker *checker, const struct node *test,
                         const struct argument *keys)
{
    const struct match_type *type = node_match_type(test);
    const bool is_relational = type->orders || type->counts;
    if (type->syntax == KEYS_WHOLE && !is_relational && !str_is(str_from(type->name), "is"))
        return; /* its keys are no text to compare, but names of lists or the like */
    struct key key = {.checker = checker,
                      .test = test,
                      .syntax = type->syntax,
                      .relation =
                          is_relational ? node_group(test, GROUP_MATCH_TYPE)->string : STR_NONE,
                      .is_count = type->counts,
                      .is_numeric = node_comparator(test) == COMPARATOR_ASCII_NUMERIC};
    for (size_t i = 0; i < keys->count; i++) {
        str rest = key.text = argument_strings(keys).items[i];
        if (keys->has_variables && reference_next(&rest, &(struct reference){0}))
            continue;
        key.must_equal = key.syntax == KEYS_WHOLE
                             ? !is_relational || (type->orders && str_is(key.relation, "eq"))
                             : key.syntax == KEYS_WILDCARDS && !str_has(key.text, "*") &&
                                   !str_has(key.text, "?");
        warn_of_key(&key, argument_offset(keys, i));
    }
}

void warn_of_mistakes(struct checker *checker, const struct node *node)
{
    for (const struct argument *argument = node->arguments; argument; argument = argument->next)
        warn_of_backslashes(checker, node, argument);
    if (node_keys(node))
        warn_of_keys(checker, node, node_keys(node));
}
