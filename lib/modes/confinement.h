/*
 * Confines the modes that decode stored mail. They cannot defer a message and try again, so they
 * search the store for symbolic links beforehand. Where the places cannot be foreseen, they keep
 * the right to read, or to write, anywhere.
 */
#ifndef MODES_CONFINEMENT_H
#define MODES_CONFINEMENT_H

#include "deliver/sandbox/rule_grants.h"
#include "modes/stored/reader.h"

struct confinement {
    struct grants grants;
    struct ruleset ruleset;
    struct arena arena;
};

/* `changes_mail` gives the right to write it. Load the rules with `collects_needs` first. */
void confinement_begin(struct confinement *self, const struct settings *settings,
                       bool changes_mail);
/* Allows the folders that the rules may choose, and what they read. */
void confinement_add_rules(struct confinement *self, struct rules *rules);
/* The same for rules that only name folders, and look into none. */
void confinement_add_rehearsed_rules(struct confinement *self, struct rules *rules);
void confinement_add_mailbox(struct confinement *self, const struct mailbox *mailbox);
void confinement_add_file(struct confinement *self, const char *path);
/* A failure is reported, and the run goes on unconfined. */
void confinement_enter(struct confinement *self);

#endif
