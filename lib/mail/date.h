/* Dates in header fields and in mbox From lines. */
#ifndef MAIL_DATE_H
#define MAIL_DATE_H

#include "base/buf.h"
#include "base/civil_time.h"

struct date {
    int64_t seconds; /* since the epoch; a leap second counts as the one before it */
    int zone;        /* minutes east of UTC */
    bool leap_second;
};

/* Reads a date that is the whole field, or that follows its last semicolon. */
bool date_parse(str field, struct date *date);
/* Reads `+hhmm` or `-hhmm`. */
bool date_parse_zone(str text, int *zone);
/* Reads the time that ends an mbox From line. Without a zone, it is taken as local time. */
bool date_parse_from_line(str line, int64_t *seconds);

struct date date_local(int64_t seconds);
struct civil_time date_civil(struct date date);
void date_add_zone(struct buf *out, int zone, const char *separator);
void date_add_rfc5322(struct buf *out, struct date date);
void date_add_from_line(struct buf *out, struct date date);

#endif
