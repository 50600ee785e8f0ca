/* The context that the `check` hooks of commands and tags get, and how they report errors. */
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
    struct capabilities reported; /* already reported as missing, so as to say that only once */
    /*
     * An ihave has named a capability that we lack. Unknown words after it may never run, so they
     * become errors only when they are reached.
     */
    bool defers_errors;
    bool past_requires;
    bool has_invalid_utf8;    /* the source is not all UTF-8 */
    const struct node *block; /* the first command of the current block */
    /* size tests so far; a body test after one may be meant for small mail only */
    unsigned size_tests;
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

/*
 * Reports an error unless the script requires `extension`. If an ihave may have enabled it, the
 * check is left for run time. `prefix` and `name` together are the word that needs it.
 */
void checker_need(struct checker *checker, const struct extension *extension, uint32_t offset,
                  const char *prefix, str name);
/* Reports something that this implementation lacks: an error, unless ihave may guard it. */
void checker_unknown(struct checker *checker, uint32_t offset, const char *format, ...)
    PRINTF_LIKE(3);
/* The innermost command of that name around the current one, starting from `from`. */
const struct ancestor *checker_find_ancestor(const struct ancestor *from, const char *name);

#endif
