/* Adds actions to the plan, under the rules that hold between them (RFC 5228, section 2.10). */
#ifndef SIEVE_RUN_ACTIONS_H
#define SIEVE_RUN_ACTIONS_H

#include "sieve/run/run.h"

/* Applies the node's tags to an action that is being made. */
void action_apply_tags(struct run *run, const struct node *node, struct action *action);
/*
 * Adds a copy of `action`, or merges it into an earlier one that it repeats. Its destination and
 * recipients are copied too; all else that it points to must last as long as the plan. A store
 * without a message gets the message as it now stands.
 */
void action_add(struct run *run, const struct action *action);
/* As action_add, but for a `finish` hook: it checks no conflicts and no limits. */
void action_add_late(struct run *run, const struct action *action, struct place place);
size_t action_count(const struct run *run, enum action_kind kind);

/*
 * Notes that the script asked for an action, such as vacation, that excludes others even when
 * nothing comes of it.
 */
void action_note_asked(struct run *run, enum action_kind kind);
bool action_was_asked(const struct run *run, enum action_kind kind);
/* Sets where keep and fallback mail go. */
void actions_choose_inbox(struct run *run, str path);

void action_store(struct run *run, const struct node *node, struct destination destination);
/* The envelope sender that a setting such as redirect_sender chooses. A null sender stays null. */
str action_sender(const struct run *run, const char *setting);
void action_redirect(struct run *run, const struct node *node, str address);

/*
 * Called between two scripts. Returns whether the message is still to be kept, and so goes on to
 * the next script. An explicit keep is taken off the plan and becomes the implicit keep.
 */
bool actions_continue_chain(struct run *run);
/* Returns a keep of the message as it now stands, without adding it to the plan. */
struct action *actions_make_keep(struct run *run);
/*
 * Takes the earlier scripts' actions off the plan, and returns them for actions_end_script. The
 * rules between actions hold only within one script.
 */
struct action *actions_begin_script(struct run *run);
/* Adds what extensions have held back, and joins the script's actions to the earlier ones. */
void actions_end_script(struct run *run, struct action *earlier);
/* Adds the implicit keep, if it is in force. */
void actions_finish(struct run *run);

/* The field that a redirect adds, so that the message is recognised if it comes back. */
#define LOOP_MARKER "X-Sieve-Redirected-From"

#endif
