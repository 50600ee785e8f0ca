/* What the command line asks for, of a delivery or a tool. */
#ifndef DELIVER_REQUEST_H
#define DELIVER_REQUEST_H

#include "deliver/rules.h"
#include "mail/envelope.h"

struct request {
    const struct settings *settings;
    struct envelope_flags envelope;
    struct rule_source rules;
    const char *keep_folder;
    int input;
    /* For modes that do not deliver. */
    bool traces, prints_json;
    const char *input_name; /* may be null */
};

#endif
