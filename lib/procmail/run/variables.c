#include "procmail/run/variables.h"

#include <stdlib.h>
#include <string.h>

void rc_layer_push(struct rc_run *run, struct rc_variables *layer)
{
    *layer = (struct rc_variables){.outer = run->variables};
    run->variables = layer;
}

void rc_layer_free(struct rc_variables *layer)
{
    for (size_t i = 0; i < layer->count; i++)
        free((char *)layer->items[i].name.data);
    free(layer->items);
}

static struct rc_variable *find_in(const struct rc_variables *layer, str name)
{
    for (size_t i = 0; i < layer->count; i++)
        if (str_equal(layer->items[i].name, name))
            return &layer->items[i];
    return NULL;
}

static const struct rc_variable *find(const struct rc_run *run, str name)
{
    const struct rc_variable *variable = NULL;
    for (const struct rc_variables *layer = run->variables; layer && !variable;
         layer = layer->outer)
        variable = find_in(layer, name);
    return variable;
}

struct rc_text rc_variable(const struct rc_run *run, str name)
{
    const struct rc_variable *variable = find(run, name);
    return variable ? variable->value : rc_plain(STR_NONE);
}

str rc_value(const struct rc_run *run, const char *name)
{
    const str value = rc_variable(run, str_from(name)).text;
    return value.data ? value : STR("");
}

long rc_number(const struct rc_run *run, const char *name, long otherwise)
{
    const str value = rc_value(run, name);
    char *end;
    const long number = strtol(value.data, &end, 10);
    return end == value.data ? otherwise : number;
}

bool rc_is_true(const struct rc_run *run, const char *name, bool otherwise)
{
    const str value = str_trim(rc_value(run, name));
    const char first = to_lower(str_at(value, 0));
    if (is_one_of(first, "ytea") || str_starts_nocase(value, "on"))
        return true;
    if (is_one_of(first, "nfd") || str_starts_nocase(value, "of"))
        return false;
    return rc_number(run, name, otherwise) != 0;
}

struct str_list rc_environment(const struct rc_run *run)
{
    size_t count = 0;
    for (const struct rc_variables *layer = run->variables; layer; layer = layer->outer)
        count += layer->count;
    str *items = arena_alloc(rc_scratch(run), count * sizeof *items);
    count = 0;
    for (const struct rc_variables *layer = run->variables; layer; layer = layer->outer) {
        for (size_t i = 0; i < layer->count; i++) {
            const struct rc_variable *each = &layer->items[i];
            if (each->value.text.data && (layer == run->variables || find(run, each->name) == each))
                items[count++] = (str){each->name.data, each->name.len + 1 + each->value.text.len};
        }
    }
    return (struct str_list){items, count};
}

/* One allocation holds NAME=value, as for the environment, then the taint. A NUL ends the value. */
static struct rc_variable copy_of(str name, struct rc_text value)
{
    const size_t len = str_find(value.text, '\0');
    char *block = xcalloc(1, name.len + 1 + len + 1 + (value.taint ? len : 0));
    char *text = block + name.len + 1;
    memcpy(block, name.data, name.len);
    block[name.len] = '=';
    if (value.text.data)
        value.text = (str){memcpy(text, value.text.data, len), len};
    if (value.taint)
        value.taint = memcpy(text + len + 1, value.taint, len);
    return (struct rc_variable){{block, name.len}, value};
}

void rc_set(struct rc_run *run, str name, struct rc_text value)
{
    struct rc_variables *layer = run->variables;
    const struct rc_variable copy = copy_of(name, value);
    struct rc_variable *variable = find_in(layer, name);
    if (variable) {
        free((char *)variable->name.data);
    } else {
        layer->items = xgrow(layer->items, layer->count, sizeof *layer->items);
        variable = &layer->items[layer->count++];
    }
    *variable = copy;
}

struct rc_text rc_tainted_placeholder(void)
{
    return (struct rc_text){STR("x"), "\1", NULL};
}

static bool is_tainted_or_empty(struct rc_text value)
{
    return !value.text.len || (value.taint && !memchr(value.taint, 0, value.text.len));
}

void rc_set_if(struct rc_run *run, str name, struct rc_text value, struct rc_answer is_assigned)
{
    const struct rc_text old = rc_variable(run, name);
    struct rc_text guess = is_assigned.is_yes ? value : old;
    const bool are_same = str_equal(old.text, value.text) && !old.text.data == !value.text.data &&
                          !old.taint == !value.taint;
    if (is_assigned.unknown) {
        guess.unknown = rc_either_cause(old.unknown, value.unknown);
        if (!guess.unknown && !run->mail.message && (old.taint || value.taint) &&
            is_tainted_or_empty(old) && is_tainted_or_empty(value))
            guess = rc_tainted_placeholder();
        else if (!are_same)
            guess.unknown = is_assigned.unknown;
    }
    rc_set(run, name, guess);
}
