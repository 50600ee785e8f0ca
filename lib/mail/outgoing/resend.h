/* Strips Return-Path from a message that is sent on, since the next delivery adds its own. */
#ifndef MAIL_OUTGOING_RESEND_H
#define MAIL_OUTGOING_RESEND_H

#include "base/sink.h"

struct resent {
    struct content content;
    const struct content *original;
};

/* Returns `original` without the Return-Path fields of its header. The result lives in `self`. */
const struct content *resent_init(struct resent *self, const struct content *original);

#endif
