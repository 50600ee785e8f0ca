#include "deliver/services.h"

#include "base/account.h"
#include "mail/address.h"

#include <unistd.h>

enum { VERB, OBJECT, FIRST_RECIPIENT };

struct str_list order_to_send(struct arena *arena, str sender, struct str_list recipients)
{
    str *words = arena_alloc(arena, (FIRST_RECIPIENT + recipients.count) * sizeof *words);
    words[VERB] = STR("send");
    words[OBJECT] = !sender.data ? STR("")
                    : sender.len ? address_from_envelope(arena, sender).all
                                 : STR("<>");
    for (size_t i = 0; i < recipients.count; i++)
        words[FIRST_RECIPIENT + i] = recipients.items[i];
    return (struct str_list){words, FIRST_RECIPIENT + recipients.count};
}

struct str_list order_to_convert(struct arena *arena, const char *command)
{
    str *words = arena_alloc(arena, FIRST_RECIPIENT * sizeof *words);
    words[VERB] = STR("convert");
    words[OBJECT] = str_from(command);
    return (struct str_list){words, FIRST_RECIPIENT};
}

bool order_sends(struct str_list order)
{
    return order.count > FIRST_RECIPIENT && str_is(order.items[VERB], "send");
}

static struct launch sendmail(struct str_list order, const struct settings *settings,
                              struct arena *arena)
{
    char **arguments = arena_alloc(arena, (order.count + 4) * sizeof *arguments),
         **next = arguments;
    *next++ = (char *)settings->sendmail;
    *next++ = "-i";
    if (order.items[OBJECT].len) {
        *next++ = "-f";
        *next++ = (char *)arena_copy(arena, order.items[OBJECT]).data;
    }
    *next++ = "--";
    for (size_t i = FIRST_RECIPIENT; i < order.count; i++)
        *next++ = (char *)arena_copy(arena, order.items[i]).data;
    return (struct launch){settings->sendmail, arguments, environ,
                           account_was_changed() ? "/" : NULL, order};
}

static struct launch converter(struct str_list order, const char *command,
                               const struct settings *settings, struct arena *arena)
{
    enum { ROOM = 4 };
    char **arguments = arena_alloc(arena, ROOM * sizeof *arguments),
         **environment = arena_alloc(arena, ROOM * sizeof *environment);
    arguments[0] = "sh";
    arguments[1] = "-c";
    arguments[2] = (char *)command;
    environment[0] = (char *)arena_printf(arena, "HOME=%s", settings->home).data;
    environment[1] = "PATH=" ACCOUNT_PATH;
    environment[2] = "LANG=C.UTF-8";
    return (struct launch){"/bin/sh", arguments, environment, settings->home, order};
}

struct launch order_launch(struct str_list order, const struct settings *settings,
                           struct arena *arena)
{
    if (order_sends(order))
        return sendmail(order, settings, arena);
    for (const struct setting_member *each = settings->convert; each; each = each->next)
        if (order.count == FIRST_RECIPIENT && str_equal(order.items[OBJECT], str_from(each->value)))
            return converter(order, each->value, settings, arena);
    return (struct launch){0};
}
