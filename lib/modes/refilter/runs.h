/*
 * The journals of the last runs, each under its number, and the lock that lets one run at a time
 * change a user's mail. Functions that return int give 0 or an errno.
 */
#ifndef MODES_REFILTER_RUNS_H
#define MODES_REFILTER_RUNS_H

#include "modes/refilter/journal.h"
#include "system/settings.h"

enum { KEPT_RUNS = 20 };

struct runs {
    const struct settings *settings;
    const char *directory;
    int lock_fd;       /* -1 if the runs are only read */
    uint64_t *numbers; /* the numbers of the journals, in ascending order */
    size_t count;
    bool last_is_format1; /* the last journal is still at the path that version 0.2.0 used */
    bool is_published;    /* the new journal has been renamed to its numbered name */
    struct arena arena;
};

/*
 * Lists the journals. With `locks`, it first waits for the lock, which it holds until runs_close.
 * Reports any error and then returns false. Call runs_close either way.
 */
bool runs_open(struct runs *runs, const struct settings *settings, bool locks);
void runs_close(struct runs *runs);

/* Opens a run's journal, or reports why not and returns false. Call journal_close either way. */
bool runs_read_journal(struct runs *runs, uint64_t number, struct journal *journal);

/* The number that the next run gets. */
uint64_t runs_next_number(const struct runs *runs);
/* Starts the next run's journal, under a temporary name that --undo and --history ignore. */
int runs_begin_journal(struct runs *runs, struct journal *journal, const char *source);
/*
 * Syncs the journal, and durably renames it to its numbered name. Call this before making any
 * change, and again whenever changes have been added.
 */
int runs_publish_journal(struct runs *runs, struct journal *journal);
/* Removes all but the last KEPT_RUNS journals or, if the run changed nothing, only its own. */
void runs_end_journal(struct runs *runs, bool has_changed_mail);

#endif
