/* The command line. */
#ifndef MODES_OPTIONS_H
#define MODES_OPTIONS_H

#include "deliver/request.h"
#include "modes/refilter/refilter.h"
#include "procmail/command_line.h"

/* The modes double as the values of their long options. */
enum mode {
    MODE_DELIVER,
    MODE_CHECK = 256,
    MODE_DRY_RUN,
    MODE_REFILTER,
    MODE_HISTORY,
    MODE_UNDO,
    MODE_AUDIT,
    MODE_TRANSLATE,
    MODE_CAPABILITIES,
    MODE_HELP,
    MODE_VERSION
};

struct options {
    enum mode mode;
    struct request request;
    const char *user, *message_file, *settings_file, *rc_file, *against;
    struct refilter_options refilter;
    uint64_t undone_run;    /* the RUN of --undo, or 0 for the last run */
    const char **overrides; /* the KEY=VALUE of each -o */
    size_t override_count;
    char **words; /* the arguments that are not options */
    size_t word_count;
    struct procmail_line procmail;
    bool is_verbose, is_portable;
    const char *fault; /* what is wrong with the command line, or null */
    struct arena arena;
};

extern const char help_text[];

/*
 * Parses the command line into zeroed options. If the program is called as procmail with several
 * recipients, this function forks, and returns once for each recipient in a process of its own.
 */
void options_read(struct options *options, int argc, char **argv);

#endif
