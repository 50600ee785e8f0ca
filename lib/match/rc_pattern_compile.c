/* Turns a procmail pattern into the steps of an automaton. */
#include "base/limits.h"
#include "match/rc_pattern.h"

#include <stdlib.h>
#include <string.h>

#define ADDRESS_FIELDS "(^((Original-)?(Resent-)?(To|Cc|Bcc)|(X-Envelope|Apparently(-Resent)?)-To):"
#define ROBOT_END "(([^).!:a-z0-9][-_a-z0-9]*)?[%@>\t ][^<)]*(\\(.*\\).*)?)?$([^>]|$)"

/* The shorthands that procmailrc(5) defines. */
static const struct {
    const char *name, *meaning;
} macros[] = {
    {"^TO_", ADDRESS_FIELDS "(.*[^-a-zA-Z0-9_.])?)"},
    {"^TO", ADDRESS_FIELDS "(.*[^a-zA-Z])?)"},
    {"^FROM_DAEMON", "(^(Mailing-List:|Precedence:.*(junk|bulk|list)|To: Multiple recipients of |"
                     "(((Resent-)?(From|Sender)|X-Envelope-From):|>?From )([^>]*[^(.%@a-z0-9])?"
                     "(Post(ma?(st(e?r)?|n)|office)|(send)?Mail(er)?|daemon|m(mdf|ajordomo)|n?uucp|"
                     "LIST(SERV|proc)|NETSERV|o(wner|ps)|r(e(quest|sponse)|oot)|b(ounce|bs\\.smtp)|"
                     "echo|mirror|s(erv(ices?|er)|mtp(error)?|ystem)|"
                     "A(dmin(istrator)?|MMGR|utoanswer))" ROBOT_END "))"},
    {"^FROM_MAILER", "(^(((Resent-)?(From|Sender)|X-Envelope-From):|>?From )([^>]*[^(.%@a-z0-9])?"
                     "(Post(ma(st(er)?|n)|office)|(send)?Mail(er)?|daemon|mmdf|n?uucp|ops|"
                     "r(esponse|oot)|(bbs\\.)?smtp(error)?|s(erv(ices?|er)|ystem)|"
                     "A(dmin(istrator)?|MMGR))" ROBOT_END ")"},
};

struct compiler {
    struct rc_pattern *compiled;
    uint32_t capacity;
    str rest;
    bool ignore_case, is_too_deep;
};

/* The last step's `next` is still open. */
struct fragment {
    uint32_t first, last;
};

static void expand_macros(struct buf *out, str pattern)
{
    for (char previous = '\0'; pattern.len;) {
        size_t i = 0;
        while (i < COUNT_OF(macros) && (previous == '\\' || !str_starts(pattern, macros[i].name)))
            i++;
        previous = pattern.data[0];
        buf_add(out, i < COUNT_OF(macros) ? str_from(macros[i].meaning) : str_head(pattern, 1));
        pattern = str_skip(pattern, i < COUNT_OF(macros) ? strlen(macros[i].name) : 1);
    }
}

static struct fragment emit(struct compiler *compiler, enum rc_pattern_operation operation)
{
    struct rc_pattern *compiled = compiler->compiled;
    if (compiled->count == compiler->capacity) {
        compiler->capacity = compiler->capacity * 2 + 32;
        compiled->steps = xresize(compiled->steps, compiler->capacity, sizeof *compiled->steps);
    }
    compiled->steps[compiled->count] = (struct rc_pattern_step){.operation = operation};
    const uint32_t index = compiled->count++;
    return (struct fragment){index, index};
}

static struct rc_pattern_step *step(const struct compiler *compiler, uint32_t index)
{
    return &compiler->compiled->steps[index];
}

static char take(struct compiler *compiler)
{
    const char c = str_at(compiler->rest, 0);
    compiler->rest = str_skip(compiler->rest, 1);
    return c;
}

static bool accept(struct compiler *compiler, const char *text)
{
    const bool found = str_starts(compiler->rest, text);
    compiler->rest = str_skip(compiler->rest, found ? strlen(text) : 0);
    return found;
}

static void add_range(const struct compiler *compiler, uint8_t bytes[32], char from, char to)
{
    for (unsigned code = (unsigned char)from; code <= (unsigned char)to; code++) {
        const unsigned lower = (unsigned char)to_lower((char)code),
                       upper = (unsigned char)to_upper((char)code);
        bytes[code / 8] |= (uint8_t)(1U << code % 8);
        if (compiler->ignore_case) {
            bytes[lower / 8] |= (uint8_t)(1U << lower % 8);
            bytes[upper / 8] |= (uint8_t)(1U << upper % 8);
        }
    }
}

static void invert(uint8_t bytes[32])
{
    for (size_t i = 0; i < 32; i++)
        bytes[i] = (uint8_t)~bytes[i];
}

static void read_class(struct compiler *compiler, uint8_t bytes[32])
{
    const bool negated = accept(compiler, "^");
    for (bool is_first = true; compiler->rest.len && (is_first || !accept(compiler, "]"));
         is_first = false) {
        const char from = take(compiler);
        add_range(compiler, bytes, from, from);
        if (compiler->rest.len > 1 && !str_starts(compiler->rest, "-]") && accept(compiler, "-"))
            add_range(compiler, bytes, from, take(compiler));
    }
    if (negated) {
        add_range(compiler, bytes, '\n', '\n');
        invert(bytes);
    }
}

static struct fragment read_byte(struct compiler *compiler)
{
    const struct fragment fragment = emit(compiler, RC_BYTE);
    uint8_t *bytes = step(compiler, fragment.first)->bytes;
    if (accept(compiler, "[")) {
        read_class(compiler, bytes);
    } else if (accept(compiler, "\\<") || accept(compiler, "\\>")) {
        for (const char *range = "azAZ09__"; *range; range += 2)
            add_range(compiler, bytes, range[0], range[1]);
        invert(bytes);
    } else if (is_one_of(compiler->rest.data[0], ".^$")) {
        add_range(compiler, bytes, '\n', '\n');
        if (take(compiler) == '.')
            invert(bytes);
    } else {
        if (compiler->rest.len > 1)
            accept(compiler, "\\");
        const char c = take(compiler);
        add_range(compiler, bytes, c, c);
    }
    return fragment;
}

static struct fragment read_alternatives(struct compiler *compiler, unsigned depth);

static bool ends_sequence(const struct compiler *compiler, unsigned depth)
{
    return !compiler->rest.len || compiler->rest.data[0] == '|' ||
           (depth && compiler->rest.data[0] == ')');
}

static struct fragment read_atom(struct compiler *compiler, unsigned depth, bool is_first)
{
    if (accept(compiler, "(")) {
        const struct fragment group = read_alternatives(compiler, depth + 1);
        accept(compiler, ")");
        return group;
    }
    if (accept(compiler, "^^"))
        return emit(compiler, is_first ? RC_AT_START : RC_AT_END);
    if (!accept(compiler, "\\/"))
        return read_byte(compiler);
    compiler->compiled->extracts = true;
    return emit(compiler, RC_MARK);
}

static struct fragment repeat(struct compiler *compiler, struct fragment atom, char how)
{
    const uint32_t fork = emit(compiler, RC_FORK).first, end = emit(compiler, RC_JUMP).first;
    step(compiler, fork)->next = atom.first;
    step(compiler, fork)->other = end;
    step(compiler, atom.last)->next = how == '?' ? end : fork;
    return (struct fragment){how == '+' ? atom.first : fork, end};
}

static struct fragment read_sequence(struct compiler *compiler, unsigned depth)
{
    struct fragment sequence = emit(compiler, RC_JUMP);
    for (bool is_first = true; !ends_sequence(compiler, depth);) {
        struct fragment atom = read_atom(compiler, depth, is_first);
        is_first &= step(compiler, atom.first)->operation == RC_MARK;
        if (is_one_of(str_at(compiler->rest, 0), "*+?"))
            atom = repeat(compiler, atom, take(compiler));
        step(compiler, sequence.last)->next = atom.first;
        sequence.last = atom.last;
    }
    return sequence;
}

static struct fragment read_alternatives(struct compiler *compiler, unsigned depth)
{
    if (depth > LIMIT_REGEX_NESTING) {
        compiler->is_too_deep = true;
        compiler->rest.len = 0;
    }
    struct fragment all = read_sequence(compiler, depth);
    while (accept(compiler, "|")) {
        const struct fragment other = read_sequence(compiler, depth);
        const uint32_t fork = emit(compiler, RC_FORK).first, end = emit(compiler, RC_JUMP).first;
        step(compiler, fork)->next = all.first;
        step(compiler, fork)->other = other.first;
        step(compiler, all.last)->next = step(compiler, other.last)->next = end;
        all = (struct fragment){fork, end};
    }
    return all;
}

bool rc_pattern_compile(struct rc_pattern *compiled, str pattern, bool ignore_case)
{
    struct buf expanded = {0};
    expand_macros(&expanded, pattern);
    *compiled = (struct rc_pattern){0};
    struct compiler compiler = {
        .compiled = compiled, .rest = buf_str(&expanded), .ignore_case = ignore_case};
    const struct fragment whole = read_alternatives(&compiler, 0);
    const uint32_t accepting = emit(&compiler, RC_ACCEPT).first;
    step(&compiler, whole.last)->next = accepting;
    compiled->start = whole.first;
    buf_free(&expanded);
    return !compiler.is_too_deep;
}

void rc_pattern_free(struct rc_pattern *compiled)
{
    free(compiled->steps);
}
