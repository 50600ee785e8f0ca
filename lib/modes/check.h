/* --check: reports on stderr all that is wrong. The check_ functions return false on errors. */
#ifndef MODES_CHECK_H
#define MODES_CHECK_H

#include "deliver/rules.h"
#include "maildir/survey.h"

bool check_scripts(const struct settings *settings, char *const *paths, size_t count);
/* Checks the user's scripts, the settings, and the places where mail is to go. */
bool check_setup(const struct settings *settings, const struct rule_source *source);
/* Warns of settings that the folders on disk contradict, and returns those warnings. */
struct contradictions warn_of_contradictions(const struct settings *settings, struct arena *arena);
/* A `note` callback for struct host, for modes that need standard output for their results. */
void note_on_stderr(struct host *host, struct place place, str text);
/* Reports the errors of loaded rules, and returns whether there are none. */
bool check_loaded(struct rules *rules, const struct rule_source *source);

#endif
