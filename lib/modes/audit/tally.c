#include "modes/audit/tally.h"

#include "base/names.h"
#include "modes/json.h"
#include "modes/output.h"
#include "procmail/file.h"
#include "sieve/language.h"

#include <stdlib.h>

enum { MOST_DESTINATIONS = 8, LABEL_WIDTH = 32 };

struct rule {
    struct place place;
    size_t messages, last_message;
    struct name_list *destinations;
    size_t destination_count;
    struct place shadowed_by; /* an earlier rule that took a message which this one matches */
};

static struct rule *add_rule(struct tally *tally, struct place place)
{
    tally->rules = xgrow(tally->rules, tally->count, sizeof *tally->rules);
    tally->rules[tally->count] = (struct rule){.place = place};
    tally->unfired += place.script != NULL;
    return &tally->rules[tally->count++];
}

static void add_commands(struct tally *tally, const struct script *script, const struct node *node)
{
    for (; node; node = node->next) {
        if (node->command &&
            str_in(str_from(node->command->name), "fileinto keep discard redirect reject ereject "
                                                  "pipe filepath savepart vacation notify"))
            add_rule(tally, (struct place){script, node->offset});
        add_commands(tally, script, node->block);
    }
}

static void add_recipes(struct tally *tally, const struct rc_file *file, const struct item *item)
{
    for (; item; item = item->next) {
        const str flags = recipe_head_read(item->head).flags;
        if (item->text.data && item->kind == ITEM_RECIPE && !has_flag(flags, 'f') &&
            !has_flag(flags, 'W') && !captured_name(item->text).len)
            add_rule(tally, rc_place_in(file, item->action_line));
        add_recipes(tally, file, item->block);
    }
}

void tally_init(struct tally *tally, const struct filter *filter)
{
    const struct rc_invocation *rc = filter->request.rules.rc;
    for (const struct script *script = filter->rules.library.scripts; script; script = script->next)
        add_commands(tally, script, script->commands);
    for (const struct rc_file *file = rc ? rc->loaded : NULL; file; file = file->next)
        add_recipes(tally, file, file->items);
    add_rule(tally, (struct place){0});
}

static struct rule *rule_at(struct tally *tally, struct place place)
{
    for (struct rule *rule = tally->rules; rule < tally->rules + tally->count; rule++)
        if (rule->place.script == place.script && rule->place.offset == place.offset)
            return rule;
    return add_rule(tally, place);
}

void tally_reach(struct tally *tally, struct place place, size_t message)
{
    struct rule *rule = rule_at(tally, place);
    tally->unfired -= !rule->messages && place.script;
    rule->messages += !rule->messages || rule->last_message != message;
    rule->last_message = message;
}

void tally_outcomes(struct tally *tally, struct verdict verdict, size_t message)
{
    for (const struct outcome *outcome = verdict.outcomes; outcome; outcome = outcome->next) {
        tally_reach(tally, outcome->place, message);
        struct rule *rule = rule_at(tally, outcome->place);
        if (rule->destination_count <= MOST_DESTINATIONS &&
            !name_list_has(rule->destinations, outcome->text))
            name_list_add(&rule->destinations, &tally->arena,
                          rule->destination_count++ < MOST_DESTINATIONS ? outcome->text
                                                                        : STR("..."));
    }
}

void tally_shadow(struct tally *tally, struct place place, struct verdict verdict)
{
    struct rule *rule = rule_at(tally, place);
    struct place last = {0};
    for (const struct outcome *outcome = verdict.outcomes; outcome; outcome = outcome->next) {
        const struct place at = outcome->place;
        if (at.script && (at.script != place.script || at.offset < place.offset) &&
            at.offset >= last.offset)
            last = at;
    }
    if (!rule->shadowed_by.script)
        rule->shadowed_by = last;
}

static void print_json(const struct rule *rule, struct arena *arena)
{
    str *names = arena_alloc(arena, (MOST_DESTINATIONS + 1) * sizeof *names);
    size_t count = 0;
    struct buf object = {0};
    for (const struct name_list *each = rule->destinations; each; each = each->next)
        names[count++] = each->name;
    json_text(&object, "type", STR("rule"));
    json_place(&object, rule->place);
    json_number(&object, "messages", rule->messages);
    json_list(&object, "to", (struct str_list){names, count});
    if (!rule->messages && rule->shadowed_by.script)
        json_text(&object, "taken_by", place_label(rule->shadowed_by, arena));
    json_print(&object, stdout);
}

static void print_row(const struct rule *rule, struct arena *arena)
{
    struct buf line = {0};
    buf_add_text(&line, "  ");
    buf_add_escaped(&line, place_label(rule->place, arena));
    buf_printf(&line, "%*s", (int)(LABEL_WIDTH - min_size(line.len, LABEL_WIDTH)), "");
    if (rule->messages)
        buf_printf(&line, " %7zu  ", rule->messages);
    else
        buf_add_text(&line, rule->shadowed_by.script ? " its mail was taken by "
                                                     : " no message got this far and matched");
    if (!rule->messages && rule->shadowed_by.script)
        buf_add_escaped(&line, place_label(rule->shadowed_by, arena));
    for (const struct name_list *each = rule->destinations; each; each = each->next) {
        buf_add_escaped(&line, each->name);
        buf_add_text(&line, each->next ? ", " : "");
    }
    print_line(&line);
}

void tally_print(struct tally *tally, bool as_json)
{
    for (int has_acted = 1; has_acted >= 0; has_acted--) {
        bool has_title = as_json;
        for (const struct rule *rule = tally->rules; rule < tally->rules + tally->count; rule++) {
            if ((rule->messages > 0) != has_acted || (!rule->messages && !rule->place.script))
                continue;
            if (!has_title)
                (void)puts(has_acted ? "\nRules that act, on how many messages, and where to:"
                                     : "\nRules that never fired:");
            has_title = true;
            (as_json ? print_json : print_row)(rule, &tally->arena);
        }
    }
}

void tally_free(struct tally *tally)
{
    free(tally->rules);
    arena_free(&tally->arena);
}
