/* Characters as patterns see them: sets, classes and case. */
#ifndef MATCH_AUTOMATON_CHARS_H
#define MATCH_AUTOMATON_CHARS_H

#include "base/str.h"

/* How an automaton reads its text. */
enum text_mode {
    TEXT_UTF8 = 1,       /* else each byte is a character */
    TEXT_ANY_CASE = 2,   /* ignores the case of ASCII; with TEXT_UTF8, of all letters */
    TEXT_CASEMAP = 4,    /* with the two above: composes characters, as i;unicode-casemap */
    TEXT_JOINS_CRLF = 8, /* CRLF is the one character LF */
    TEXT_FRAMED = 16,    /* the text is read as if an LF stood before and after it */
};

enum char_class {
    CLASS_ALNUM,
    CLASS_ALPHA,
    CLASS_BLANK,
    CLASS_CNTRL,
    CLASS_DIGIT,
    CLASS_GRAPH,
    CLASS_LOWER,
    CLASS_PRINT,
    CLASS_PUNCT,
    CLASS_SPACE,
    CLASS_UPPER,
    CLASS_XDIGIT,
    CLASS_WORD,
    CLASS_COUNT
};

struct char_range {
    uint32_t first, last;
};

/* A set of characters. A character is "narrow" if it is one byte of the text, and else "wide". */
struct char_set {
    uint64_t narrow[4]; /* a bit for each narrow member, after case and negation */
    /* The rest says which wide characters are members. */
    bool is_negated;
    uint16_t classes, opposite_classes; /* a bit for each char_class */
    uint32_t range_count;
    const struct char_range *ranges;
};

extern const struct char_set any_character;

static inline bool is_narrow(uint32_t code, unsigned mode)
{
    return code < 0x80 || !(mode & TEXT_UTF8);
}

static inline bool set_has_narrow(const struct char_set *set, uint32_t code)
{
    return set->narrow[code / 64] >> code % 64 & 1;
}

bool set_has_wide(const struct char_set *set, uint32_t code, unsigned mode);

static inline bool set_has(const struct char_set *set, uint32_t code, unsigned mode)
{
    return is_narrow(code, mode) ? set_has_narrow(set, code) : set_has_wide(set, code, mode);
}

/* Whether the set may hold some wide characters and not others. */
static inline bool set_is_wide(const struct char_set *set)
{
    return set->classes || set->opposite_classes || set->range_count;
}

/* Adds the narrow characters of the range, in both cases if the mode has TEXT_ANY_CASE. */
void set_add_narrow(struct char_set *set, struct char_range range, unsigned mode);
void set_add_class(struct char_set *set, enum char_class kind, bool is_opposite, unsigned mode);
void set_negate(struct char_set *set);

/* Returns the POSIX class of that name, or CLASS_COUNT if there is none. */
enum char_class class_named(str name);
bool char_is_word(uint32_t code, unsigned mode);
uint32_t wide_char_key(uint32_t code, unsigned mode);

/* Returns a key that is the same for all characters that the mode treats as equal. */
static inline uint32_t char_key(uint32_t code, unsigned mode)
{
    if (code >= 0x80)
        return wide_char_key(code, mode);
    return mode & TEXT_ANY_CASE ? (uint32_t)to_upper((char)code) : code;
}

/*
 * Returns a fault once the class or case of a wide character was needed and no UTF-8 locale could
 * be loaded. Returns null until then.
 */
const char *chars_failure(void);

#endif
