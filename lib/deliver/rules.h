/* The scripts that apply to a user's mail, and the part of the host that only looks. */
#ifndef DELIVER_RULES_H
#define DELIVER_RULES_H

#include "mail/envelope.h"
#include "sieve/library.h"
#include "sieve/plan.h"

/* Embed it first in a host's own struct. */
struct basic_host {
    struct host host;
    const struct settings *settings;
};

/* Sets up a host that sees no state, runs no program and ignores notes. */
void basic_host_init(struct basic_host *basic, const struct settings *settings);

struct rule_source {
    const char *script;       /* from -s, or null */
    struct rc_invocation *rc; /* if set, rc files stand for the user's script */
};

struct rules {
    struct library library;
    const struct script **scripts; /* before, the user's, after: those that exist */
    size_t count, before_count;
    const char *inbox; /* for when the scripts fail: the setting, or their own choice */
};

/* `library` must be zeroed, or have only its options set. */
void rules_load(struct rules *rules, struct basic_host *host, const struct rule_source *source);
/* The script of the setting `script`, or if that is missing, of `script_default`. */
const struct script *rules_user_script(struct rules *rules);
struct plan rules_run(struct rules *rules, const struct envelope *envelope,
                      struct message *message);
/* Runs only the scripts from number `from` up to `to`. */
struct plan rules_run_some(struct rules *rules, size_t from, size_t to,
                           const struct envelope *envelope, struct message *message);
void rules_free(struct rules *rules);

#endif
