/* Every extension, and look-ups among them. A set of capabilities has one bit for each. */
#ifndef SIEVE_REGISTRY_H
#define SIEVE_REGISTRY_H

#include "sieve/language.h"

/* One row for each capability. The commonest come first, because look-ups go in order. */
#define EXTENSIONS(X)                                                                              \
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
    X(comparator_octet)                                                                            \
    X(comparator_ascii_casemap)                                                                    \
    X(comparator_ascii_numeric)                                                                    \
    X(comparator_unicode_casemap)                                                                  \
    X(date)                                                                                        \
    X(debug)                                                                                       \
    X(duplicate)                                                                                   \
    X(editheader)                                                                                  \
    X(enclose)                                                                                     \
    X(encoded_character)                                                                           \
    X(enotify)                                                                                     \
    X(environment)                                                                                 \
    X(ereject)                                                                                     \
    X(execute)                                                                                     \
    X(extlists)                                                                                    \
    X(extracttext)                                                                                 \
    X(fcc)                                                                                         \
    X(filter)                                                                                      \
    X(foreverypart)                                                                                \
    X(ihave)                                                                                       \
    X(imapflags)                                                                                   \
    X(include)                                                                                     \
    X(index)                                                                                       \
    X(mime)                                                                                        \
    X(pipe)                                                                                        \
    X(procmail)                                                                                    \
    X(reject)                                                                                      \
    X(replace)                                                                                     \
    X(spamtest)                                                                                    \
    X(spamtestplus)                                                                                \
    X(spamtestpercent)                                                                             \
    X(special_use)                                                                                 \
    X(subaddress)                                                                                  \
    X(vacation)                                                                                    \
    X(vacation_seconds)                                                                            \
    X(virustest)

#define DECLARE_EXTENSION(name) extern const struct extension name##_extension;
EXTENSIONS(DECLARE_EXTENSION)

#define NUMBER_EXTENSION(name) EXTENSION_##name,
enum extension_id { EXTENSIONS(NUMBER_EXTENSION) EXTENSION_COUNT };

#define CAPABILITY_BIT(id) ((uint64_t)1 << (id))
#define CAPABILITY(name) CAPABILITY_BIT(EXTENSION_##name)

extern const struct extension *const extensions[EXTENSION_COUNT];

/* These return EXTENSION_COUNT or null if there is none. */
enum extension_id registry_capability(str name);
const struct command *registry_command(str name, enum extension_id *owner);
/* Where several extensions define the tag, an `enabled` one is preferred. */
const struct tag *registry_tag(const struct command *command, str name, uint64_t enabled,
                               enum extension_id *owner);

/* The capability and those that it implies. */
uint64_t registry_closure(enum extension_id id);
bool command_takes_tag(const struct command *command, const struct tag *tag);

#endif
