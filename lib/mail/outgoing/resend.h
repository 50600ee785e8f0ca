/* A message on its way to the next hop, which will add a Return-Path field of its own. */
#ifndef MAIL_OUTGOING_RESEND_H
#define MAIL_OUTGOING_RESEND_H

#include "base/sink.h"

struct resent {
    struct content content;
    const struct content *original;
};

/* The same bytes, less every Return-Path field of the header. */
const struct content *resent_init(struct resent *self, const struct content *original);

#endif
