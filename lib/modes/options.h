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
    uint64_t undone_run; /* 0 for the last */
    const char **overrides;
    size_t override_count;
    char **words;
    size_t word_count;
    struct procmail_line procmail;
    bool is_verbose, is_portable;
    const char *fault;
    struct arena arena;
};

extern const char help_text[];

/* Under the name procmail, with several recipients, it returns once for each in a new process. */
void options_read(struct options *options, int argc, char **argv);

#endif
