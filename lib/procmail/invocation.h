/* What a command line asks of the rc interpreter. */
#ifndef PROCMAIL_INVOCATION_H
#define PROCMAIL_INVOCATION_H

#include "base/memory.h"

struct rc_invocation {
    struct str_list files;       /* the first that exists is run; the next, if HOST ends it */
    struct str_list assignments; /* NAME=value */
    struct str_list arguments;   /* $1 and so on */
    bool is_drop_in;             /* called as procmail */
    bool reads_system_file;      /* /etc/procmailrc runs before `files` */
    bool keeps_environment;      /* -p */
    bool is_filter;              /* -m */
    bool needs_from_line;        /* -d */
    bool renews_from_line;       /* -f- */
    struct rc_file *loaded;      /* the cache of rc_file_load */
    struct arena arena;
};

#endif
