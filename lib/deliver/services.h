/*
 * The programs that the settings and the scripts name. Each is asked for by an order, a few words
 * from which nothing else can be made to run.
 */
#ifndef DELIVER_SERVICES_H
#define DELIVER_SERVICES_H

#include "mail/envelope.h"
#include "sieve/call_sites.h"
#include "sieve/host.h"
#include "system/settings.h"

struct launch {
    const char *path;
    char *const *arguments, *const *environment;
    const char *directory;         /* may be null */
    struct str_list spawn_request; /* if it is one of these programs */
};

/* What was known of the scripts' programs before the message was read. */
struct script_programs {
    const struct call_sites *sites;
    const struct envelope_flags *flags;
};

/* An empty `sender` is the null sender; STR_NONE leaves it to sendmail. */
struct str_list order_to_send(struct arena *arena, str sender, struct str_list recipients);
struct str_list spawn_request_for_converter(struct arena *arena, const char *command);
bool spawn_request_sends_mail(struct str_list request);
/* How sendmail or a converter is started. The path is null if the order is for neither. */
struct launch order_launch(struct str_list request, const struct settings *settings,
                           struct arena *arena);

/* The NAME=value entries, and perhaps the account's and the envelope's variables, for exec. */
char **program_environment(const struct settings *settings, const struct envelope *envelope,
                           struct str_list exported, bool adds_usual, struct arena *arena);
/* How a script's program is started. The path is null if it is not on program_path. */
struct launch program_launch(const struct program *program, const struct settings *settings,
                             const struct envelope *envelope, struct arena *arena);
/* The same from that launch's order. The path is also null if no call site allows the order. */
struct launch launch_from_program_request(struct str_list request,
                                          const struct script_programs *programs,
                                          const struct settings *settings, struct arena *arena);

#endif
