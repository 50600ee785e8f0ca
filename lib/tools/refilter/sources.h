/* The two kinds of source. Each takes its messages through the job. */
#ifndef TOOLS_REFILTER_SOURCES_H
#define TOOLS_REFILTER_SOURCES_H

#include "tools/refilter/job.h"

void refilter_maildir(struct refiltering *job);
void refilter_mbox(struct refiltering *job);

#endif
