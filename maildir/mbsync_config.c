#include "maildir/mbsync_config.h"

#include "system/io.h"
#include "system/paths.h"

#include <stdlib.h>

enum { MOST_CONFIG_BYTES = 1 << 20 };

struct parser {
    const char *home;
    struct arena *arena;
    struct mbsync_config config;
    struct mbsync_channel defaults;
    struct mbsync_store *store;     /* the open MaildirStore section, or null */
    struct mbsync_channel *channel; /* the open Channel; `defaults` between sections */
};

/* Cuts the next word off the line and unquotes it. The result is empty at the end of the line. */
static str cut_argument(str *line, struct arena *arena)
{
    struct buf word = {0};
    bool is_quoted = false;
    size_t at = str_span(*line, is_space);
    if (str_at(*line, at) == '#')
        return STR("");
    for (; at < line->len && (is_quoted || !is_space(line->data[at])); at++) {
        if (line->data[at] == '"') {
            is_quoted = !is_quoted;
            continue;
        }
        at += line->data[at] == '\\' && at + 1 < line->len;
        buf_add_char(&word, line->data[at]);
    }
    *line = str_skip(*line, at);
    return buf_finish(&word, arena);
}

/* mbsync takes a relative path from its current directory, which is usually the home directory. */
static const char *local_path(const struct parser *parser, str path)
{
    while (path.len > 1 && str_ends(path, "/"))
        path.len--;
    return resolve_path(parser->arena, parser->home, parser->home, path.len ? path : STR(".")).data;
}

static void set_in_store(struct parser *parser, str keyword, str value)
{
    struct mbsync_store *store = parser->store;
    if (str_is(keyword, "Path")) {
        store->name_prefix = str_after_last(value, '/');
        store->directory = local_path(parser, str_head(value, value.len - store->name_prefix.len));
    } else if (str_is(keyword, "Inbox")) {
        store->inbox = local_path(parser, value);
    } else if (str_is(keyword, "Flatten")) {
        store->flatten = value;
    } else if (str_is(keyword, "SubFolders")) {
        store->style = str_is(value, "Maildir++") ? STYLE_MAILDIRPP
                       : str_is(value, "Legacy")  ? STYLE_LEGACY
                                                  : STYLE_VERBATIM;
    }
}

/* Master and Slave are the older words for the sides. */
static void set_in_channel(struct parser *parser, str keyword, str value)
{
    struct mbsync_channel *channel = parser->channel;
    if (str_in(keyword, "Far Master Near Slave")) {
        const enum mbsync_side side = str_in(keyword, "Far Master") ? FAR_SIDE : NEAR_SIDE;
        channel->mailboxes[side] = str_skip(value, 1);
        channel->stores[side] = str_cut(&channel->mailboxes[side], ':');
    } else if (str_in(keyword, "Pattern Patterns")) {
        struct mbsync_pattern *pattern = NEW(parser->arena, struct mbsync_pattern);
        *pattern = (struct mbsync_pattern){channel->last_pattern, value};
        channel->last_pattern = pattern;
    } else if (str_is(keyword, "Create")) {
        channel->creates[FAR_SIDE] = str_in(value, "Far Master Both");
        channel->creates[NEAR_SIDE] = str_in(value, "Near Slave Both");
    }
}

static void parse_line(struct parser *parser, str line)
{
    const bool ends_section = !str_trim(line).len;
    const str keyword = cut_argument(&line, parser->arena);
    if (ends_section) {
        parser->store = NULL;
        parser->channel = &parser->defaults;
    } else if (str_is(keyword, "MaildirStore")) {
        parser->store = NEW(parser->arena, struct mbsync_store);
        *parser->store =
            (struct mbsync_store){parser->config.stores, cut_argument(&line, parser->arena),
                                  .inbox = local_path(parser, STR("Maildir"))};
        parser->config.stores = parser->store;
    } else if (str_is(keyword, "Channel") && parser->channel) {
        parser->channel = NEW(parser->arena, struct mbsync_channel);
        *parser->channel = parser->defaults;
        parser->channel->next = parser->config.channels;
        parser->config.channels = parser->channel;
    } else if (str_in(keyword, "IMAPAccount IMAPStore Group")) {
        parser->channel = NULL;
    }
    for (str value; (value = cut_argument(&line, parser->arena)).len;)
        if (parser->store)
            set_in_store(parser, keyword, value);
        else if (parser->channel)
            set_in_channel(parser, keyword, value);
}

struct mbsync_config mbsync_config_read(const char *home, struct arena *arena)
{
    const char *base = getenv("XDG_CONFIG_HOME");
    const char *const files[] = {
        base && *base == '/' ? arena_printf(arena, "%s/isyncrc", base).data
                             : arena_printf(arena, "%s/.config/isyncrc", home).data,
        arena_printf(arena, "%s/.mbsyncrc", home).data,
    };
    struct parser parser = {home, arena, .channel = &parser.defaults};
    struct buf text = {0};
    for (size_t i = 0; i < COUNT_OF(files) && !parser.config.file; i++) {
        text.len = 0;
        if (read_file(files[i], MOST_CONFIG_BYTES, &text) == 0)
            parser.config.file = files[i];
    }
    for (str rest = buf_str(&text); parser.config.file && rest.len;)
        parse_line(&parser, str_cut_line(&rest));
    buf_free(&text);
    return parser.config;
}

/* As in IMAP, "*" matches anything, and "%" anything but a slash. */
static bool pattern_matches(str pattern, str name)
{
    while (pattern.len && !is_one_of(pattern.data[0], "*%")) {
        if (str_at(name, 0) != pattern.data[0])
            return false;
        pattern = str_skip(pattern, 1);
        name = str_skip(name, 1);
    }
    if (!pattern.len)
        return !name.len;
    const size_t most = pattern.data[0] == '*' ? name.len : str_find(name, '/');
    for (size_t len = 0; len <= most; len++)
        if (pattern_matches(str_skip(pattern, 1), str_skip(name, len)))
            return true;
    return false;
}

bool mbsync_channel_covers(const struct mbsync_channel *channel, enum mbsync_side side, str mailbox)
{
    const str named = channel->mailboxes[side];
    if (!channel->last_pattern)
        return str_equal(mailbox, named.len ? named : STR("INBOX"));
    if (!str_equal(str_head(mailbox, named.len), named))
        return false;
    for (const struct mbsync_pattern *each = channel->last_pattern; each; each = each->earlier) {
        const bool excludes = str_starts(each->text, "!");
        if (pattern_matches(str_skip(each->text, excludes), str_skip(mailbox, named.len)))
            return !excludes;
    }
    return false;
}
