/* Look-ups among the words that the extensions define. Each returns null if there is none. */
#ifndef SIEVE_VOCABULARY_H
#define SIEVE_VOCABULARY_H

#include "sieve/language.h"

/* The list of extensions, defined in ext/registry.c. It ends with null. */
extern const struct extension *const registry[];

/* Every capability of every row of the registry, in a list that ends with null. */
const struct extension *const *all_extensions(void);

const struct extension *find_capability(str name);
const struct extension *find_trait(enum trait trait);
/* Where several extensions define a name, an `enabled` one is preferred. */
const struct command *find_command(str name, struct capabilities enabled,
                                   const struct extension **owner);
const struct tag *find_tag(const struct command *command, str name, struct capabilities enabled,
                           const struct extension **owner);
bool command_takes_tag(const struct command *command, const struct tag *tag);

/* These return what a checked node's tags choose, or else the default. */
const struct match_type *node_match_type(const struct node *node);
enum comparator node_comparator(const struct node *node);
/* Returns the argument that holds the node's keys, or null. */
const struct argument *node_keys(const struct node *node);

#endif
