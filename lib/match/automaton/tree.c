#include "match/automaton/tree.h"

#include "base/utf8.h"

#include <string.h>

enum { TEXT_ROOM = 128 };

struct term *term_new(struct tree *tree, enum term_kind kind)
{
    struct term *term = NEW(tree->arena, struct term);
    term->kind = kind;
    return term;
}

struct term *term_add(struct tree *tree, struct term *parent, enum term_kind kind)
{
    struct term *term = term_new(tree, kind);
    term->previous = parent->last;
    return parent->last = term;
}

void term_add_text(struct tree *tree, struct term *sequence, str text)
{
    if (!tree->bytes || text.len > (size_t)(tree->end - tree->bytes)) {
        tree->bytes = arena_alloc(tree->arena, text.len + TEXT_ROOM);
        tree->end = tree->bytes + text.len + TEXT_ROOM;
    }
    struct term *term = sequence->last;
    if (!term || term->kind != TERM_TEXT || term->text.data + term->text.len != tree->bytes) {
        term = term_add(tree, sequence, TERM_TEXT);
        term->text.data = tree->bytes;
    }
    memcpy(tree->bytes, text.data, text.len);
    tree->bytes += text.len;
    term->text.len += text.len;
}

void term_add_set(struct tree *tree, struct term *sequence, const struct char_set *set)
{
    term_add(tree, sequence, TERM_SET)->set = set;
}

void term_add_assertion(struct tree *tree, struct term *sequence, unsigned assertions)
{
    term_add(tree, sequence, TERM_ASSERTION)->number = assertions;
}

void term_repeat_last(struct tree *tree, struct term *sequence, uint32_t least, uint32_t most)
{
    struct term *operand = sequence->last;
    str before = operand->kind == TERM_TEXT ? operand->text : STR("");
    if (before.len)
        text_cut_last(&before, tree->mode);
    if (before.len) {
        operand = term_new(tree, TERM_TEXT);
        operand->text = str_skip(sequence->last->text, before.len);
        sequence->last->text = before;
    } else {
        sequence->last = operand->previous;
        operand->previous = NULL;
    }
    struct term *repeat = term_add(tree, sequence, TERM_REPEAT);
    repeat->last = operand;
    repeat->least = least;
    repeat->most = most;
}

uint32_t text_cut_first(str *text, unsigned mode)
{
    uint32_t code = (unsigned char)text->data[0];
    *text = str_skip(*text, is_narrow(code, mode) ? 1 : utf8_decode(*text, &code));
    return code;
}

uint32_t text_cut_last(str *text, unsigned mode)
{
    size_t len = text->len - 1;
    while (mode & TEXT_UTF8 && len && utf8_is_continuation(text->data[len]))
        len--;
    str last = str_skip(*text, len);
    text->len = len;
    return text_cut_first(&last, mode);
}

enum neighbour neighbour_of(uint32_t code, unsigned mode, bool tells_words)
{
    return code == '\n'                              ? BESIDE_LINE_END
           : tells_words && char_is_word(code, mode) ? BESIDE_WORD
                                                     : BESIDE_OTHER;
}

unsigned assertions_between(enum neighbour before, enum neighbour after)
{
    const bool is_edge = (before == BESIDE_WORD) != (after == BESIDE_WORD);
    return (before == BESIDE_NOTHING ? AT_TEXT_START : 0U) |
           (after == BESIDE_NOTHING ? AT_TEXT_END : 0U) |
           (before >= BESIDE_LINE_END ? AT_LINE_START : 0U) |
           (after >= BESIDE_LINE_END ? AT_LINE_END : 0U) |
           (!is_edge               ? AT_NO_WORD_EDGE
            : after == BESIDE_WORD ? AT_WORD_START
                                   : AT_WORD_END);
}
