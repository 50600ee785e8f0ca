/* The one place that names the extensions. Look-ups go in order, so the commonest come first. */

#include "sieve/language.h"

/* One row for each file or folder here. */
#define EXTENSIONS(X)                                                                              \
    X(comparators)                                                                                 \
    X(control)                                                                                     \
    X(base)                                                                                        \
    X(fileinto)                                                                                    \
    X(regex)                                                                                       \
    X(body)                                                                                        \
    X(variables)                                                                                   \
    X(envelope)                                                                                    \
    X(imap4flags)                                                                                  \
    X(copy)                                                                                        \
    X(mailbox)                                                                                     \
    X(relational)                                                                                  \
    X(date)                                                                                        \
    X(debug)                                                                                       \
    X(savepart)                                                                                    \
    X(duplicate)                                                                                   \
    X(editheader)                                                                                  \
    X(enclose)                                                                                     \
    X(encoded_character)                                                                           \
    X(enotify)                                                                                     \
    X(environment)                                                                                 \
    X(extlists)                                                                                    \
    X(extprograms)                                                                                 \
    X(extracttext)                                                                                 \
    X(fcc)                                                                                         \
    X(foreverypart)                                                                                \
    X(ihave)                                                                                       \
    X(include)                                                                                     \
    X(index)                                                                                       \
    X(mailboxid)                                                                                   \
    X(metadata)                                                                                    \
    X(mime)                                                                                        \
    X(notify)                                                                                      \
    X(procmail)                                                                                    \
    X(reject)                                                                                      \
    X(replace)                                                                                     \
    X(spamtest)                                                                                    \
    X(special_use)                                                                                 \
    X(subaddress)                                                                                  \
    X(vacation)

#define DECLARE(name) extern const struct extension name##_extension;
EXTENSIONS(DECLARE)

#define LIST(name) &name##_extension,
const struct extension *const registry[] = {EXTENSIONS(LIST) NULL};
