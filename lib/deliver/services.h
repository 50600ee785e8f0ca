/*
 * The programs that the settings name: sendmail and the converters. Each is asked for by an order,
 * a few words from which nothing else can be made to run.
 */
#ifndef DELIVER_SERVICES_H
#define DELIVER_SERVICES_H

#include "base/settings.h"

struct launch {
    const char *path;
    char *const *arguments, *const *environment;
    const char *directory; /* may be null */
    struct str_list order; /* if it is one of these programs */
};

/* An empty `sender` is the null sender; STR_NONE leaves it to sendmail. */
struct str_list order_to_send(struct arena *arena, str sender, struct str_list recipients);
struct str_list order_to_convert(struct arena *arena, const char *command);
bool order_sends(struct str_list order);
/* Fills in how it is started. The path is null if the order is none of ours. */
struct launch order_launch(struct str_list order, const struct settings *settings,
                           struct arena *arena);

#endif
