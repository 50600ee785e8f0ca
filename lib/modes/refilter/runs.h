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
    uint64_t *numbers; /* rising */
    size_t count;
    bool last_is_format1; /* and still lies where version 0.2.0 wrote it */
    bool is_published;    /* the journal of the next run */
    struct arena arena;
};

/*
 * With `locks`, it first waits until no other run holds the lock. False after an error, which is
 * reported. The runs must be closed in any case.
 */
bool runs_open(struct runs *runs, const struct settings *settings, bool locks);
void runs_close(struct runs *runs);

/* False, after a report, if the journal cannot be used. It must be closed in any case. */
bool runs_read_journal(struct runs *runs, uint64_t number, struct journal *journal);

/* The number that the next run gets. */
uint64_t runs_next_number(const struct runs *runs);
/* Starts that run's journal, under a name that no reader looks at. */
int runs_begin_journal(struct runs *runs, struct journal *journal, const char *source);
/* Syncs the journal, and gives it its number for good. It may be called again after additions. */
int runs_publish_journal(struct runs *runs, struct journal *journal);
/* Removes the oldest journals or, if the run has changed nothing, its own. */
void runs_end_journal(struct runs *runs, bool has_changed_mail);

#endif
