/* The scripts that apply to a user's mail, and the host functions that all modes share. */
#ifndef DELIVER_RULES_H
#define DELIVER_RULES_H

#include "mail/envelope.h"
#include "sieve/library.h"
#include "sieve/plan.h"

/* A mode's own host struct embeds this as its first member. */
struct basic_host {
    struct host host;
    const struct settings *settings;
};

/*
 * Sets up a host that looks up folders and programs and runs converters. It sees no state, runs no
 * program of a script, and ignores notes.
 */
void basic_host_init(struct basic_host *basic, const struct settings *settings);

struct rule_source {
    const char *script;       /* from -s, or null */
    struct rc_invocation *rc; /* if set, rc files stand for the user's script */
};

struct rules {
    struct library library;
    /* in running order: script_before, the user's script, script_after */
    const struct script **scripts;
    size_t count, before_count; /* of all scripts, and of those from script_before */
    const char *inbox; /* where mail goes if the scripts fail: the setting, or their setinbox */
};

/* Loads and checks the scripts. `rules->library` must be zeroed, or have only its options set. */
void rules_load(struct rules *rules, struct basic_host *host, const struct rule_source *source);
/* Loads the file that the setting `script` names, or `script_default` if that is missing. */
const struct script *rules_user_script(struct rules *rules);
struct plan rules_run(struct rules *rules, const struct envelope *envelope,
                      struct message *message);
/* Runs only the scripts from index `from` up to, but not including, `to`. */
struct plan rules_run_some(struct rules *rules, size_t from, size_t to,
                           const struct envelope *envelope, struct message *message);
void rules_free(struct rules *rules);

#endif
