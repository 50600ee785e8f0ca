#include "maildir/mbsync_tree.h"

#include "maildir/mbsync_config.h"
#include "maildir/survey.h"
#include "system/io.h"

/* A local store, and all the channels that join it to one other store. */
struct mbsync_account {
    const struct mbsync_store *store;
    enum mbsync_side side; /* the side of the channels that `store` is on */
    str other_store;
    const struct mbsync_channel *channels; /* all channels, also those of other accounts */
};

static enum mbsync_side other_side(enum mbsync_side side)
{
    return side == NEAR_SIDE ? FAR_SIDE : NEAR_SIDE;
}

static void add_unflattened(struct buf *name, str flat, str delimiter)
{
    for (size_t at; (at = str_search(flat, delimiter)) < flat.len;) {
        buf_printf(name, "%.*s/", STR_ARG(str_head(flat, at)));
        flat = str_skip(flat, at + delimiter.len);
    }
    buf_add(name, flat);
}

/* Adds the levels of a relative path to a mailbox's name. False if they break the store's style. */
static bool add_levels(struct buf *name, const struct mbsync_store *store, str levels)
{
    while (levels.len) {
        const str level = str_cut(&levels, '/');
        const bool is_nested = name->len > 0;
        const bool has_dot = is_nested && store->style == STYLE_LEGACY;
        if (is_nested && (store->flatten.len || !store->style || store->style == STYLE_MAILDIRPP))
            return false;
        if (str_starts(level, ".") != has_dot)
            return false;
        buf_add_text(name, is_nested ? "/" : "");
        if (store->flatten.len)
            add_unflattened(name, level, store->flatten);
        else
            buf_add(name, str_skip(level, has_dot));
    }
    return name->len > 0;
}

/* Writes mbsync's name for the folder. Returns false if the store does not reach the folder. */
static bool find_mailbox_name(struct buf *name, const struct mbsync_store *store,
                              const char *folder)
{
    char in_inbox[PATH_MAX], in_path[PATH_MAX];
    const bool is_in_inbox = path_below(in_inbox, folder, store->inbox);
    name->len = 0;
    if (is_in_inbox && !*in_inbox) {
        buf_add_text(name, "INBOX");
        return true;
    }
    if (store->directory && path_below(in_path, folder, store->directory)) {
        const str below = str_from(in_path), prefix = store->name_prefix;
        if (str_equal(str_head(below, prefix.len), prefix) &&
            add_levels(name, store, str_skip(below, prefix.len)))
            return true;
    }
    if (!is_in_inbox)
        return false;
    const str below = str_from(in_inbox);
    name->len = 0;
    if (store->style != STYLE_MAILDIRPP) {
        buf_add_text(name, "INBOX");
        return add_levels(name, store, below);
    }
    buf_add_text(name, str_starts(below, "..") ? "INBOX" : "");
    add_unflattened(name, str_skip(below, 1), STR("."));
    return str_starts(below, ".") && !str_has(below, "/");
}

static bool is_of_account(const struct mbsync_channel *channel,
                          const struct mbsync_account *account)
{
    return str_equal(channel->stores[account->side], account->store->name) &&
           str_equal(channel->stores[other_side(account->side)], account->other_store);
}

enum tree_membership mbsync_membership(const struct mbsync_account *account, const char *folder)
{
    const struct mbsync_store *store = account->store;
    struct buf name = {0};
    enum tree_membership membership = NOT_IN_PATTERNS;
    if (!find_mailbox_name(&name, store, folder))
        membership = !store->directory && !store->style ? NOT_IN_PATTERNS : OUT_OF_TREE;
    else
        for (const struct mbsync_channel *channel = account->channels;
             channel && membership != IN_TREE; channel = channel->next)
            if (is_of_account(channel, account) &&
                mbsync_channel_covers(channel, account->side, buf_str(&name)))
                membership =
                    channel->creates[other_side(account->side)] || folder_is_synchronised(folder)
                        ? IN_TREE
                        : NOT_ON_SERVER;
    buf_free(&name);
    return membership;
}

/* Returns the root, inbox and layout with which our folder names reach a channel's folders. */
static struct sync_tree describe(const struct mbsync_store *store, str channel_prefix,
                                 struct arena *arena)
{
    struct sync_tree tree = {store->directory ? store->directory : store->inbox, store->inbox,
                             LAYOUT_FS, .is_flat = str_is(store->flatten, ".")};
    if (store->style == STYLE_MAILDIRPP || (tree.is_flat && str_is(store->name_prefix, "."))) {
        tree.layout = LAYOUT_MAILDIRPP;
        tree.is_flat = false;
    } else if (str_ends(channel_prefix, "/") && !store->flatten.len) {
        channel_prefix.len--;
        tree.root = arena_printf(arena, "%s/%.*s", tree.root, STR_ARG(channel_prefix)).data;
        tree.inbox = arena_printf(arena, "%s/INBOX", tree.root).data;
    }
    return tree;
}

/* The channel that synchronises the folder as a part of the store, or null. It sets `*side`. */
static const struct mbsync_channel *find_channel(const struct mbsync_config *config,
                                                 const struct mbsync_store *store,
                                                 const char *folder, enum mbsync_side *side)
{
    struct buf name = {0};
    const struct mbsync_channel *channel =
        find_mailbox_name(&name, store, folder) ? config->channels : NULL;
    for (; channel; channel = channel->next) {
        *side = str_equal(channel->stores[NEAR_SIDE], store->name) ? NEAR_SIDE : FAR_SIDE;
        if (str_equal(channel->stores[*side], store->name) &&
            mbsync_channel_covers(channel, *side, buf_str(&name)))
            break;
    }
    buf_free(&name);
    return channel;
}

bool mbsync_tree_of(struct sync_tree *tree, const char *folder, const char *home,
                    struct arena *arena)
{
    const struct mbsync_config config = mbsync_config_read(home, arena);
    for (const struct mbsync_store *store = config.stores; store; store = store->next) {
        enum mbsync_side side = NEAR_SIDE;
        const struct mbsync_channel *channel = find_channel(&config, store, folder, &side);
        if (!channel)
            continue;
        struct mbsync_account *account = NEW(arena, struct mbsync_account);
        *account = (struct mbsync_account){store, side, channel->stores[other_side(side)],
                                           config.channels};
        *tree = describe(store, channel->last_pattern ? channel->mailboxes[side] : STR(""), arena);
        tree->account = account;
        tree->config_file = config.file;
        return true;
    }
    return false;
}
