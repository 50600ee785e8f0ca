/*
 * Sandboxes the modes that decode stored mail. Call confinement_begin, add what the run needs, and
 * then call confinement_enter. Unlike a delivery, these modes cannot defer a message and try again
 * with more rights, so they search the Maildir for symbolic links beforehand. Where the paths
 * cannot be foreseen, the process keeps the right to read, or to write, anywhere.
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

/* Without `changes_mail`, every grant is read-only. Load the rules with `collects_needs` first. */
void confinement_begin(struct confinement *self, const struct settings *settings,
                       bool changes_mail);
/* Allows the folders that the rules may choose, and what they read. */
void confinement_add_rules(struct confinement *self, struct rules *rules);
/*
 * Allows only state files and lists, for modes that name the rules' folders but do not open them.
 */
void confinement_add_rehearsed_rules(struct confinement *self, struct rules *rules);
void confinement_add_mailbox(struct confinement *self, const struct stored_mailbox *mailbox);
void confinement_add_file(struct confinement *self, const char *path);
/* Enforces the sandbox and frees `self`. A failure is reported, and the run goes on unconfined. */
void confinement_enter(struct confinement *self);

#endif
