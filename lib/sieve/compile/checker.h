/* What the checks of commands and tags know of their place, and how they report. */
#ifndef SIEVE_COMPILE_CHECKER_H
#define SIEVE_COMPILE_CHECKER_H

#include "sieve/library.h"
#include "sieve/vocabulary.h"

/* The commands around the one being checked, innermost first. */
struct ancestor {
    const struct ancestor *outer;
    struct node *node;
};

struct checker {
    struct library *library;
    struct script *script;
    struct capabilities enabled;  /* by require or by an ihave so far */
    struct capabilities reported; /* as missing, which is said once */
    bool defers_errors; /* an ihave has named something unknown, so unknown words may never run */
    bool past_requires;
    bool has_invalid_utf8;    /* the source is not all UTF-8 */
    const struct node *block; /* the first command of the current one */
    unsigned size_tests;      /* so far; what follows one may be meant only for small mail */
    bool wants_warnings;
    const struct ancestor *ancestors;
    const struct node *previous; /* the command before this one in its block */
    struct node *node;
    str (*decode_string)(struct script *script, str text, uint32_t offset);
};

static inline struct place checker_place(const struct checker *checker)
{
    return (struct place){checker->script, checker->node->offset};
}

/* Reports a missing require. The message reads `PREFIXNAME needs require "capability"`. */
void checker_need(struct checker *checker, const struct extension *extension, uint32_t offset,
                  const char *prefix, str name);
/* Reports something that this implementation lacks: an error, unless ihave may guard it. */
void checker_unknown(struct checker *checker, uint32_t offset, const char *format, ...)
    PRINTF_LIKE(3);
/* The innermost command of that name around the current one, starting from `from`. */
const struct ancestor *checker_find_ancestor(const struct ancestor *from, const char *name);

#endif
