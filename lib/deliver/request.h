/* What the command line asks for, of a delivery or of another mode. */
#ifndef DELIVER_REQUEST_H
#define DELIVER_REQUEST_H

#include "deliver/rules.h"
#include "mail/envelope.h"

struct request {
    const struct settings *settings;
    struct envelope_flags envelope;
    struct rule_source rules;
    const char *keep_folder; /* where keep stores instead of the inbox, or null */
    int input;               /* the descriptor from which the message is read */
    /* For modes that do not deliver. */
    bool traces, prints_json;
    const char *input_name; /* may be null */
};

#endif
