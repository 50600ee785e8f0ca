/*
 * The matched text is rewritten with one byte for each distinct character, and the pattern with
 * bracket expressions that list those bytes. So the C library needs no locale, and its own rules
 * for classes and case play no part.
 */
#include "match/regex/groups.h"

#include "base/buf.h"
#include "base/limits.h"
#include "match/automaton/decoder.h"

#include <regex.h>

/* Beyond these, glibc's states can take megabytes. */
enum { LONGEST_MATCH = 256, MOST_ATOMS = 128 };

/*
 * The bytes that stand in for the match's characters; none is special in brackets. BESIDE_AS_WORD
 * and BESIDE_AS_OTHER stand for the characters around the match. NEVER is in no text, and keeps a
 * bracket expression from being empty.
 */
#define WORD_BYTES "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789"
#define OTHER_BYTES " !\"#%&',/:;<=>@`~\1\2\3\4\5\6\7\10\16\17\20\21\22\23\24\25\26\27\30\31"
enum { BESIDE_AS_WORD = '_', BESIDE_AS_OTHER = '\t', NEVER = '\177' };

struct matched_text {
    struct decoder decoder;
    str word_bytes, other_bytes; /* the stand-in bytes that are not yet used */
    bool exceeds_limits;         /* the match is too long, or has too many distinct characters */
    size_t code_count, len;
    /* bytes[i] stands in for the character codes[i]. */
    uint32_t codes[sizeof WORD_BYTES + sizeof OTHER_BYTES];
    char bytes[sizeof WORD_BYTES + sizeof OTHER_BYTES];
    struct capture range;
    char text[LONGEST_MATCH + 3];
    size_t offsets[LONGEST_MATCH + 3]; /* for each byte of `text`, its original offset */
    bool has_before, has_after;        /* `text` includes a character before or after the match */
    struct buf pattern;
};

static char byte_for(struct matched_text *self, uint32_t code)
{
    for (size_t i = 0; i < self->code_count; i++)
        if (self->codes[i] == code)
            return self->bytes[i];
    str line_end = STR("\n");
    str *unused = code == '\n'                             ? &line_end
                  : char_is_word(code, self->decoder.mode) ? &self->word_bytes
                                                           : &self->other_bytes;
    self->exceeds_limits |= !unused->len;
    if (self->exceeds_limits)
        return NEVER;
    self->codes[self->code_count] = code;
    self->bytes[self->code_count] = unused->data[0];
    *unused = str_skip(*unused, 1);
    return self->bytes[self->code_count++];
}

static void take_character(struct decoder *decoder, uint32_t code, uint64_t at)
{
    struct matched_text *self = (struct matched_text *)decoder;
    self->exceeds_limits |= self->len > LONGEST_MATCH;
    if (self->has_after || self->exceeds_limits)
        return;
    if (at < self->range.from) {
        self->has_before = true;
        self->len = 0;
    }
    self->has_after = at >= self->range.to;
    self->offsets[self->len] = (size_t)at;
    self->text[self->len++] =
        (char)(at >= self->range.from && !self->has_after ? byte_for(self, code)
               : code == '\n'                             ? '\n'
               : char_is_word(code, decoder->mode)        ? BESIDE_AS_WORD
                                                          : BESIDE_AS_OTHER);
}

/* Writes a bracket expression for the characters of `set` or, if that is null, for `code`. */
static void write_bytes(struct matched_text *self, const struct char_set *set, uint32_t code)
{
    const unsigned mode = self->decoder.mode;
    buf_add_text(&self->pattern, "[\177");
    for (size_t i = 0; i < self->code_count; i++)
        if (set ? set_has(set, self->codes[i], mode)
                : char_key(self->codes[i], mode) == char_key(code, mode))
            buf_add_char(&self->pattern, self->bytes[i]);
    buf_add_char(&self->pattern, ']');
}

static bool can_be_empty(const struct term *term)
{
    if (term->kind < TERM_SEQUENCE)
        return term->kind == TERM_ASSERTION;
    bool all = true, any = false;
    for (const struct term *child = term->last; child; child = child->previous) {
        const bool is_empty = can_be_empty(child);
        all &= is_empty;
        any |= is_empty;
    }
    return term->kind == TERM_CHOICE ? any : all || (term->kind == TERM_REPEAT && !term->least);
}

/* write_term and its helpers return false for a pattern that the library must not be given. */
static bool write_term(struct matched_text *self, const struct term *term, bool is_repeated);

static bool write_siblings(struct matched_text *self, const struct term *last, const char *between,
                           bool is_repeated)
{
    if (last && last->previous) {
        if (!write_siblings(self, last->previous, between, is_repeated))
            return false;
        buf_add_text(&self->pattern, between);
    }
    return !last || write_term(self, last, is_repeated);
}

/* glibc can loop for ever on a repeat of what can be empty. */
static bool write_repeat(struct matched_text *self, const struct term *repeat, bool is_repeated)
{
    const enum term_kind kind = repeat->last->kind;
    if ((kind != TERM_TEXT && kind != TERM_SET && kind != TERM_GROUP) ||
        (repeat->most > 1 && can_be_empty(repeat->last)) ||
        !write_term(self, repeat->last, is_repeated || repeat->most > 1))
        return false;
    buf_printf(&self->pattern, repeat->most == UNBOUNDED ? "{%u,}" : "{%u,%u}", repeat->least,
               repeat->most);
    return true;
}

/* glibc drops assertions when it copies a repeated group. */
static bool write_assertion(struct matched_text *self, unsigned assertions, bool is_repeated)
{
    buf_add_text(&self->pattern, assertions == AT_LINE_START   ? "^"
                                 : assertions == AT_LINE_END   ? "$"
                                 : assertions == AT_WORD_START ? "\\<"
                                 : assertions == AT_WORD_END   ? "\\>"
                                                               : "\\b");
    return !is_repeated && !(assertions & (AT_TEXT_START | AT_TEXT_END | AT_NO_WORD_EDGE));
}

static bool write_term(struct matched_text *self, const struct term *term, bool is_repeated)
{
    switch (term->kind) {
    case TERM_TEXT:
        for (str rest = term->text; rest.len;)
            write_bytes(self, NULL, text_cut_first(&rest, self->decoder.mode));
        return true;
    case TERM_SET:
        write_bytes(self, term->set, 0);
        return true;
    case TERM_ASSERTION:
        return write_assertion(self, term->number, is_repeated);
    case TERM_REPEAT:
        return write_repeat(self, term, is_repeated);
    case TERM_GROUP:
        buf_add_char(&self->pattern, '(');
        is_repeated = write_term(self, term->last, is_repeated);
        buf_add_char(&self->pattern, ')');
        return is_repeated;
    default:
        return write_siblings(self, term->last, term->kind == TERM_CHOICE ? "|" : "", is_repeated);
    }
}

/* The characters around the match are matched too, so that assertions at its ends see them. */
static bool write_pattern(struct matched_text *self, const struct term *root)
{
    buf_add(&self->pattern, (str){self->text, self->has_before});
    buf_add_char(&self->pattern, '(');
    const bool is_usable = write_term(self, root, false);
    buf_add_char(&self->pattern, ')');
    buf_add(&self->pattern, (str){self->text + self->len - self->has_after, self->has_after});
    return is_usable;
}

static void run_library(struct matched_text *self, struct captures *captures)
{
    regex_t program;
    regmatch_t matches[LIMIT_MATCH_VARIABLES + 1];
    const size_t count = min_size(captures->count + 1, COUNT_OF(matches));
    if (regcomp(&program, buf_cstr(&self->pattern), REG_EXTENDED | REG_NEWLINE) != 0)
        return;
    bool is_valid = regexec(&program, self->text, count, matches, 0) == 0 &&
                    matches[1].rm_so == self->has_before &&
                    (size_t)matches[1].rm_eo == self->len - self->has_after;
    for (size_t i = 2; is_valid && i < count; i++)
        is_valid = matches[i].rm_so < 0 ||
                   (matches[i].rm_so <= matches[i].rm_eo && matches[i].rm_eo <= matches[1].rm_eo);
    for (size_t i = 1; is_valid && i < count; i++)
        captures->items[i - 1] = matches[i].rm_so < 0
                                     ? (struct capture){0, 0}
                                     : (struct capture){self->offsets[matches[i].rm_so],
                                                        self->offsets[matches[i].rm_eo]};
    regfree(&program);
}

void regex_find_groups(const struct ere *ere, unsigned mode, str text, struct captures *captures)
{
    enum { LOOK_AROUND = 16 };
    if (!ere->groups || ere->atoms > MOST_ATOMS || ere->has_ligatures)
        return;
    struct matched_text self = {{.take = take_character, .mode = mode},
                                STR(WORD_BYTES),
                                STR(OTHER_BYTES),
                                .range = captures->items[0]};
    size_t at = self.range.from - min_size(self.range.from, LOOK_AROUND);
    for (; at < text.len && !self.has_after && !self.exceeds_limits; at++)
        decoder_push(&self.decoder, text.data[at], at);
    decoder_finish(&self.decoder, at);
    self.offsets[self.len] = at;
    if (!self.exceeds_limits && write_pattern(&self, ere->root))
        run_library(&self, captures);
    buf_free(&self.pattern);
}
