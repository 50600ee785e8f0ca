/* The stage that compresses a message file. */
#ifndef MAILDIR_GZIP_H
#define MAILDIR_GZIP_H

#include "base/sink.h"

/* Closing the stage finishes the file and frees the stage. */
struct sink *gzip_stage_new(struct sink *next);

#endif
