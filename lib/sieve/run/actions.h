/* Adds actions to the plan, under the rules that hold between them (RFC 5228, section 2.10). */
#ifndef SIEVE_RUN_ACTIONS_H
#define SIEVE_RUN_ACTIONS_H

#include "sieve/run/run.h"

/* Applies the node's tags to an action that is being made. */
void action_apply_tags(struct run *run, const struct node *node, struct action *action);
/*
 * Adds a copy of `action`. Its destination and recipients are copied too; all else that it
 * points to must last. A store without a message gets the message as it now stands.
 */
void action_add(struct run *run, const struct action *action);
/* The same from a `finish` hook, for an action that conflicts with none. */
void action_add_late(struct run *run, const struct action *action, struct place place);
size_t action_count(const struct run *run, enum action_kind kind);

/* For an action that excludes others even when it is not taken. */
void action_note_asked(struct run *run, enum action_kind kind);
bool action_was_asked(const struct run *run, enum action_kind kind);
/* Sets where keep and fallback mail go. */
void actions_choose_inbox(struct run *run, str path);

void action_store(struct run *run, const struct node *node, struct destination destination);
/* The envelope sender that a setting such as redirect_sender chooses. A null sender stays null. */
str action_sender(const struct run *run, const char *setting);
void action_redirect(struct run *run, const struct node *node, str address);

/* Between two scripts: whether the message is still to be kept. A keep becomes implicit again. */
bool actions_continue_chain(struct run *run);
/* A keep of the message as it now stands, which is not added. */
struct action *actions_make_keep(struct run *run);
/* The rules between actions hold within each script, so this sets the earlier ones aside. */
struct action *actions_begin_script(struct run *run);
/* Adds what extensions have held back, and joins the script's actions to the earlier ones. */
void actions_end_script(struct run *run, struct action *earlier);
/* Adds the implicit keep, if it is in force. */
void actions_finish(struct run *run);

/* The field with which a redirect marks a message, so that it is known if it comes back. */
#define LOOP_MARKER "X-Sieve-Redirected-From"

#endif
