/*
 * Builds the command lines of the programs that a delivery may start: sendmail, the settings'
 * converters, and the scripts' programs.
 *
 * Each start can be described by a spawn request: a list of words that begins with "send",
 * "convert" or "run". A confined delivery passes only the request to the launcher
 * (sandbox/launcher.h), which builds the command line from it. So the functions that take a request
 * must treat it as hostile, and never let it choose a program that the settings or the scripts do
 * not name.
 */
#ifndef DELIVER_SERVICES_H
#define DELIVER_SERVICES_H

#include "mail/envelope.h"
#include "sieve/call_sites.h"
#include "sieve/host.h"
#include "system/settings.h"

/* All that is needed to execute a program. */
struct launch {
    const char *path;
    char *const *arguments, *const *environment;
    const char *directory; /* may be null */
    /* what to send to the launcher; empty if the launcher cannot start this program */
    struct str_list spawn_request;
};

/* What was known of the scripts' programs before the message was read. */
struct script_programs {
    const struct call_sites *sites;
    const struct envelope_flags *flags;
};

/* An empty `sender` is the null sender; STR_NONE leaves it to sendmail. */
struct str_list spawn_request_for_sendmail(struct arena *arena, str sender,
                                           struct str_list recipients);
struct str_list spawn_request_for_converter(struct arena *arena, const char *command);
bool spawn_request_sends_mail(struct str_list request);
/* Builds the launch of sendmail or a converter. Its path is null if the request is for neither. */
struct launch launch_from_request(struct str_list request, const struct settings *settings,
                                  struct arena *arena);

/*
 * Builds a null-terminated environment from the NAME=value entries in `exported`. With
 * `adds_usual`, it also gets the account's and the envelope's variables that those do not set.
 */
char **program_environment(const struct settings *settings, const struct envelope *envelope,
                           struct str_list exported, bool adds_usual, struct arena *arena);
/* Builds the launch of a script's program. Its path is null if program_path lacks the program. */
struct launch program_launch(const struct program *program, const struct settings *settings,
                             const struct envelope *envelope, struct arena *arena);
/*
 * Rebuilds such a launch from its spawn request, in the launcher. The path is also null if no call
 * site of the scripts allows the request.
 */
struct launch launch_from_program_request(struct str_list request,
                                          const struct script_programs *programs,
                                          const struct settings *settings, struct arena *arena);

#endif
