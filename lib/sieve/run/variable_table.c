#include "sieve/run/variable_table.h"

#include <stdlib.h>

enum { BUCKETS = 128 };

static struct variable **bucket_of(const struct variables *table, str name)
{
    return &table->buckets[str_hash_nocase(name) % BUCKETS];
}

struct variable *variables_find(const struct variables *table, str name)
{
    struct variable *variable = table->buckets ? *bucket_of(table, name) : NULL;
    while (variable && !str_equal_nocase(buf_str(&variable->name), name))
        variable = variable->next;
    return variable;
}

struct variable *variables_insert(struct variables *table, str name)
{
    if (!table->buckets)
        table->buckets = xcalloc(BUCKETS, sizeof(struct variable *));
    struct variable *variable = xcalloc(1, sizeof *variable), **bucket = bucket_of(table, name);
    buf_add(&variable->name, name);
    variable->next = *bucket;
    *bucket = variable;
    table->count++;
    return variable;
}

void variables_copy(struct variables *copy, const struct variables *variables)
{
    *copy = (struct variables){0};
    for (size_t i = 0; variables->buckets && i < BUCKETS; i++) {
        for (const struct variable *variable = variables->buckets[i]; variable;
             variable = variable->next) {
            struct variable *duplicate = variables_insert(copy, buf_str(&variable->name));
            buf_add(&duplicate->text, buf_str(&variable->text));
            duplicate->trusted = variable->trusted;
            duplicate->origin = variable->origin;
            duplicate->unrun_program = variable->unrun_program;
            duplicate->is_global = variable->is_global;
        }
    }
}

void variables_free(struct variables *variables)
{
    for (size_t i = 0; variables->buckets && i < BUCKETS; i++) {
        for (struct variable *variable; (variable = variables->buckets[i]);) {
            variables->buckets[i] = variable->next;
            buf_free(&variable->name);
            buf_free(&variable->text);
            free(variable);
        }
    }
    free(variables->buckets);
}

void match_variables_free(struct match_variables *matched)
{
    buf_free(&matched->text);
    free(matched->items);
}
