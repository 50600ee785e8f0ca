/* A pattern as a tree, whatever syntax it was written in. */
#ifndef MATCH_AUTOMATON_TREE_H
#define MATCH_AUTOMATON_TREE_H

#include "base/memory.h"
#include "match/automaton/chars.h"

enum term_kind {
    TERM_TEXT,
    TERM_SET,
    TERM_ASSERTION,
    TERM_SEQUENCE,
    TERM_CHOICE,
    TERM_REPEAT,
    TERM_GROUP, /* group N saves its start and end in slots 2N and 2N+1 */
    TERM_MARK,  /* saves the position in slot 0, as procmail's "\/" does */
};

/* What may hold between two characters. */
enum assertion {
    AT_TEXT_START = 1,
    AT_TEXT_END = 2,
    AT_LINE_START = 4,
    AT_LINE_END = 8,
    AT_WORD_START = 16,
    AT_WORD_END = 32,
    AT_NO_WORD_EDGE = 64,
    AT_ANY_WORD_PLACE = AT_WORD_START | AT_WORD_END | AT_NO_WORD_EDGE,
};

/* What stands on one side of a position. */
enum neighbour { BESIDE_OTHER, BESIDE_WORD, BESIDE_LINE_END, BESIDE_NOTHING, NEIGHBOURS };

#define UNBOUNDED UINT32_MAX

/* A text term of more bytes is too costly to run as steps. */
enum { LONGEST_SHORT_TEXT = 256 };

/* Siblings are linked from the last to the first, since steps are built in that order. */
struct term {
    struct term *previous;
    enum term_kind kind;
    uint32_t number; /* a group's number; or assertion bits, of which any one must hold */
    union {
        str text;
        const struct char_set *set;
        struct {
            struct term *last; /* the last child */
            uint32_t least, most;
        };
    };
};

/* The context in which a parser builds a tree. */
struct tree {
    struct arena *arena;
    unsigned mode;
    char *bytes, *end; /* room for the text terms to come */
};

struct term *term_new(struct tree *tree, enum term_kind kind);
/* The term_add functions append a child to a sequence or a choice. */
struct term *term_add(struct tree *tree, struct term *parent, enum term_kind kind);
void term_add_text(struct tree *tree, struct term *sequence, str text);
void term_add_set(struct tree *tree, struct term *sequence, const struct char_set *set);
void term_add_assertion(struct tree *tree, struct term *sequence, unsigned assertions);
/* Repeats the sequence's last child; of a text, only the last character. */
void term_repeat_last(struct tree *tree, struct term *sequence, uint32_t least, uint32_t most);

/* Takes the first or last character off a text term's text. */
uint32_t text_cut_first(str *text, unsigned mode);
uint32_t text_cut_last(str *text, unsigned mode);

/*
 * Classifies a character for assertions. Pass false for `tells_words` if the pattern has no word
 * assertion; that avoids loading the locale.
 */
enum neighbour neighbour_of(uint32_t code, unsigned mode, bool tells_words);
unsigned assertions_between(enum neighbour before, enum neighbour after);

#endif
