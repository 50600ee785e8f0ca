#include "procmail/translate/branches.h"

#include "procmail/rc.h"
#include "procmail/translate/pieces.h"
#include "procmail/translate/values.h"

enum { MOST_STEPS = 512, LONGEST_NAME = 76 };

/* A field name that a pattern gives without its "^" or its colon is looked up in this list. */
static const char common_fields[] =
    "From Resent-From X-Original-From X-Envelope-From Sender Resent-Sender X-Sender "
    "X-Original-Sender Return-Path To Reply-To Resent-To Delivered-To X-Original-To Envelope-To "
    "X-Envelope-To Apparently-To Errors-To Mail-Followup-To In-Reply-To Cc Resent-Cc Bcc Subject "
    "Date Resent-Date Message-ID Resent-Message-ID References Received X-Received Received-SPF "
    "Authentication-Results Organization Newsgroups Keywords Lines Status X-Status Precedence "
    "Importance X-Priority Auto-Submitted User-Agent X-Mailer MIME-Version Content-Type "
    "Content-Disposition Content-Transfer-Encoding List-Id X-List-Id List-Post List-Help "
    "List-Owner List-Archive List-Subscribe List-Unsubscribe Mailing-List X-Mailing-List "
    "X-BeenThere X-Loop X-ML-Name X-Spam-Status X-Spam-Flag X-Spam-Level X-Spam-Score X-Bogosity "
    "X-Virus-Status X-Originating-IP X-Cron-Env";

struct splitter {
    struct branches *branches;
    struct arena *arena;
    bool heeds_case;
    unsigned steps;
};

/* The start of a header line, as far as the pattern has spelled it out. */
struct line_start {
    str name;
    bool is_anchored, is_first_line;
};

static struct branch *branch_for(struct splitter *splitter, enum branch_kind kind, str value)
{
    struct branch **link = &splitter->branches->first;
    while (*link && ((*link)->kind != kind || !str_equal((*link)->value, value)))
        link = &(*link)->next;
    if (!*link) {
        *link = NEW(splitter->arena, struct branch);
        **link = (struct branch){.kind = kind, .value = value};
    }
    return *link;
}

static void add_name(struct splitter *splitter, str name, str value)
{
    struct branch *branch = branch_for(splitter, BRANCH_FIELDS, value);
    for (const struct name_list *entry = branch->names; entry; entry = entry->next)
        if (str_equal_nocase(entry->name, name))
            return;
    name_list_add(&branch->names, splitter->arena, name);
}

/* Whether `line.name` occurs in the name `field`, bounded by hyphens or by the ends of `field`. */
static bool is_part_of(str field, struct line_start line, bool may_go_on)
{
    for (; field.len; str_cut(&field, '-')) {
        const char after = str_at(field, line.name.len);
        if (str_equal_nocase(str_head(field, line.name.len), line.name) &&
            (!after || (after == '-' && may_go_on)))
            return true;
        if (line.is_anchored)
            break;
    }
    return false;
}

/* The usual spelling of a common field's name; else STR_NONE. */
static str common_spelling(str name)
{
    for (str fields = str_from(common_fields); fields.len;) {
        const str field = str_cut_word(&fields);
        if (str_equal_nocase(field, name))
            return field;
    }
    return STR_NONE;
}

static bool is_name_char(char c)
{
    return c > ' ' && c <= '~' && c != ':';
}

static bool may_extend_name(str rest)
{
    for (int c = '!'; c <= '~'; c++)
        if (c != ':' && may_start_with(rest, (char)c))
            return true;
    return false;
}

static bool skips_any_name(str rest)
{
    const struct piece piece = first_piece(str_skip(rest, str_starts(rest, "..*")));
    return is_one_of(piece.repeat, "*+") && str_in(piece.atom, ". [^:]");
}

static bool add_fields(struct splitter *splitter, struct line_start line, str rest)
{
    const str value = value_pattern(splitter->arena, rest, ": ");
    const bool is_open = may_extend_name(rest),
               may_go_on = skips_any_name(rest) || may_be_empty(rest),
               ends_in_colon = !is_open || str_starts(rest, ":?");
    /* Without "^", a word before a colon may be text in any field, as "Re:" is. */
    const bool is_field =
        common_spelling(line.name).data ||
        (ends_in_colon && (line.is_anchored || str_starts_nocase(line.name, "X-")));
    if (!value.data || !is_field || line.is_first_line)
        return false;
    const str at_colon = value_pattern(splitter->arena, rest, ":");
    branch_for(splitter, BRANCH_FIELDS, value)->needs_blank |=
        !at_colon.data || !may_be_empty(str_skip(at_colon, str_starts(at_colon, "^")));
    add_name(splitter, line.name, value);
    for (str fields = str_from(common_fields); fields.len;) {
        const str field = str_cut_word(&fields);
        if (is_part_of(field, line, may_go_on))
            add_name(splitter, field, value);
    }
    splitter->branches->has_partial_name |= is_open || !line.is_anchored;
    return true;
}

static bool add_from_line(struct splitter *splitter, struct line_start line, str rest)
{
    const str value = value_pattern(splitter->arena, rest, " ");
    if (!value.data)
        return false;
    branch_for(splitter, BRANCH_FROM_LINE, value);
    if (!line.is_anchored) {
        add_name(splitter, STR("Received"), concatenated(splitter->arena, line.name, rest));
        splitter->branches->has_partial_name = true;
    }
    return true;
}

/* Adds the branches for a line that starts with `line.name`; `rest` is the pattern after it. */
static bool add_line(struct splitter *splitter, struct line_start line, str rest)
{
    const str spelling = common_spelling(line.name);
    /* Sieve ignores the case of a name, so it would match where procmail does not. */
    if (splitter->heeds_case && spelling.data && !str_equal(spelling, line.name))
        return false;
    if (!line.name.len || (str_is(line.name, "From") && may_be_empty(rest))) {
        splitter->branches->matches_always = true;
        return may_be_empty(rest) && !has_atom(rest, MARK);
    }
    const bool has_blank = may_start_with(rest, ' '),
               is_from_line = has_blank && str_is(line.name, "From");
    if (may_start_with(rest, ':'))
        return add_fields(splitter, line, rest) &&
               (!is_from_line || add_from_line(splitter, line, rest));
    if (is_from_line)
        return add_from_line(splitter, line, rest);
    return has_blank && line.is_anchored && !may_extend_name(rest);
}

static str without_parentheses(str sequence)
{
    if (!is_group(sequence) || first_piece(sequence).atom.len < sequence.len)
        return sequence;
    str others = group_inside(sequence);
    const str first = cut_alternative(&others);
    return others.data ? sequence : first;
}

static bool add_recipients(struct splitter *splitter, str sequence)
{
    const bool is_address = str_starts(sequence, "^TO_");
    const str word = without_parentheses(str_skip(sequence, is_address ? 4 : 3)),
              lead = is_address ? STR("(.*[^-a-zA-Z0-9_.])?") : STR("(.*[^a-zA-Z])?");
    if (is_one_of(str_at(word, 0), "*+?"))
        return false;
    const str value = value_pattern(
        splitter->arena, str_starts(word, ".*") ? word : concatenated(splitter->arena, lead, word),
        " ");
    if (value.data)
        branch_for(splitter, BRANCH_RECIPIENTS, value)->word = word;
    return value.data;
}

/* The character of a name that the atom spells, also as in "[Ss]"; else NUL. */
static char name_char(str atom)
{
    const char first = str_at(atom, 1), last = str_at(atom, atom.len - 2);
    if (str_starts(atom, "[") && atom.len <= 4 && is_alpha(first) &&
        to_lower(first) == to_lower(last))
        return first;
    return (char)(is_name_char(atom_literal(atom)) ? atom_literal(atom) : '\0');
}

static bool follow(struct splitter *splitter, struct line_start line, str sequence);

static bool follow_alternatives(struct splitter *splitter, struct line_start line, str alternatives,
                                str rest)
{
    while (alternatives.data)
        if (++splitter->steps > MOST_STEPS ||
            !follow(splitter, line,
                    concatenated(splitter->arena, cut_alternative(&alternatives), rest)))
            return false;
    return true;
}

/* Reads anchors and a name off the sequence, once for each way through its groups. */
static bool follow(struct splitter *splitter, struct line_start line, str sequence)
{
    for (struct piece piece;; sequence = piece.rest) {
        piece = first_piece(sequence);
        const char c = name_char(piece.atom);
        const bool may_anchor = !line.name.len && !line.is_anchored;
        if (may_anchor && str_starts(sequence, "^TO"))
            return add_recipients(splitter, sequence);
        if (may_anchor && is_name_among(sequence, "^FROM_DAEMON ^FROM_MAILER"))
            return branch_for(splitter, BRANCH_DAEMONS, sequence);
        if ((is_group(piece.atom) || c) && piece.repeat == '?')
            return follow_alternatives(
                splitter, line, concatenated(splitter->arena, STR("|"), piece.atom), piece.rest);
        if (is_group(piece.atom) && !piece.repeat)
            return follow_alternatives(splitter, line, group_inside(piece.atom), piece.rest);
        if (may_anchor && str_in(piece.atom, "^ ^^") && !piece.repeat)
            line = (struct line_start){line.name, true, piece.atom.len == 2};
        else if (!line.name.len && !line.is_first_line && str_starts(sequence, ".*"))
            line.is_anchored = false;
        else if (c && !piece.repeat && line.name.len < LONGEST_NAME)
            line.name = concatenated(splitter->arena, line.name, (str){&c, 1});
        else
            return add_line(splitter, line, sequence);
    }
}

bool split_into_branches(struct branches *branches, struct arena *arena, str pattern,
                         bool heeds_case)
{
    *branches = (struct branches){0};
    struct splitter splitter = {branches, arena, heeds_case, 0};
    return follow_alternatives(&splitter, (struct line_start){0}, pattern, STR(""));
}
