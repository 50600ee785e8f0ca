#include "sieve/compile/providers.h"

#define CYRUS "Cyrus IMAP, which Fastmail runs"
#define USE_STANDARD "write the rule with the capabilities that --capabilities lists"
#define USE_AGE "test the environment item vnd.sieve-deliver.age in a script for --refilter"
#define USE_DEBUG "use debug_log from \"vnd.dovecot.debug\""
#define USE_PIPE "give the message to a program with \"vnd.dovecot.pipe\""
#define LEAVE_TO_IMAP "leave this script with the IMAP server, or sort stored mail with --refilter"

/* The first row whose prefix fits is taken. */
static const struct foreign_capability known[] = {
    {"vnd.proton.expire", "Proton Mail", "to remove old mail, " USE_AGE},
    {"vnd.proton.eval", "Proton Mail", "let a program compute, with \"vnd.dovecot.execute\""},
    {"vnd.proton.", "Proton Mail", USE_STANDARD},
    {"vnd.cyrus.log", CYRUS, USE_DEBUG},
    {"x-cyrus-log", CYRUS, USE_DEBUG},
    {"vnd.cyrus.jmapquery", CYRUS, "write the search with the tests header, address and body"},
    {"x-cyrus-jmapquery", CYRUS, "write the search with the tests header, address and body"},
    {"vnd.cyrus.snooze", CYRUS, "file the mail away, and to bring it back, " USE_AGE},
    {"x-cyrus-snooze", CYRUS, "file the mail away, and to bring it back, " USE_AGE},
    {"snooze", CYRUS, "file the mail away, and to bring it back, " USE_AGE},
    {"vnd.cyrus.imip", CYRUS, USE_PIPE},
    {"processcalendar", CYRUS, USE_PIPE},
    {"vnd.cyrus.implicit_keep_target", CYRUS, "end the script with fileinto, or use -m"},
    {"vnd.cyrus.", CYRUS, USE_STANDARD},
    {"x-cyrus-", CYRUS, USE_STANDARD},
    {"vnd.fastmail.", "Fastmail", USE_STANDARD},
    {"imapsieve", "IMAP servers such as Dovecot, which run it when mail is moved", LEAVE_TO_IMAP},
    {"vnd.dovecot.imapsieve", "Dovecot's IMAP server", LEAVE_TO_IMAP},
    {"vnd.dovecot.report", "Dovecot", USE_PIPE},
    {"vnd.dovecot.environment", "Dovecot",
     "use \"environment\", and envelope \"auth\" for the user's name"},
    {"vnd.stalwart.", "Stalwart", USE_STANDARD},
    {"vnd.oracle.", "Oracle's Messaging Server", USE_STANDARD},
    {"vnd.sun.", "Oracle's Messaging Server", USE_STANDARD},
};

const struct foreign_capability *find_foreign_capability(str name)
{
    for (size_t i = 0; i < COUNT_OF(known); i++)
        if (str_starts_nocase(name, known[i].prefix))
            return &known[i];
    return NULL;
}
