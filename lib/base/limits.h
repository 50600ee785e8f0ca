/* Every limit in one place. The manual's LIMITS section lists the same values. */
#ifndef BASE_LIMITS_H
#define BASE_LIMITS_H

enum {
    LIMIT_SCRIPT_BYTES = 4 << 20,
    LIMIT_LIST_BYTES = 64 << 20,
    LIMIT_NESTING = 64, /* of blocks; tests have the same limit */
    LIMIT_INCLUDE_DEPTH = 16,
    LIMIT_INCLUDES = 255,
    LIMIT_VARIABLES = 1024,
    LIMIT_VARIABLE_BYTES = 64 << 10,
    LIMIT_EXPANSION_BYTES = 1 << 20,
    LIMIT_MATCH_VARIABLES = 100, /* ${0} to ${99} */
    LIMIT_FLAG_BYTES = 255,
    LIMIT_FLAG_LIST_BYTES = 4096,
    LIMIT_STATE_SECONDS = 366 * 86400, /* how long duplicate and vacation remember */
    LIMIT_ACTIONS = 1024,
    LIMIT_REDIRECTS = 32,
    LIMIT_NOTIFICATIONS = 32,
    LIMIT_REGEX_NESTING = 64,
    LIMIT_REGEX_REPEATS = 1000,
    LIMIT_REGEX_EXPANSION = 2048, /* atoms that repeats may add to a pattern */

    LIMIT_HEADER_BYTES = 1 << 20,
    LIMIT_HEADER_FIELDS = 100000,
    LIMIT_LOOP_FIELD_BYTES = 512 << 10,     /* added, after which loops add no more fields */
    LIMIT_RETURNED_HEADER_BYTES = 64 << 10, /* of the fields that a rejection sends back */
    LIMIT_MIME_DEPTH = 100,
    LIMIT_ENCODED_DEPTH = 8, /* nested messages, each in a transfer encoding */
    LIMIT_MIME_PARTS = 10000,
    LIMIT_ATTACHMENT_TEXT_BYTES = 64 << 20, /* per message: bytes unpacked, and text kept */
    LIMIT_ATTACHMENT_DEPTH = 4,             /* archives and message files, one inside another */
    LIMIT_ATTACHED_HEADER_BYTES = 32 << 10, /* of a message that came as a file */
    LIMIT_ATTACHED_PARTS = 500,
    LIMIT_CONVERSION_SECONDS = 100, /* after which no further converter starts */

    LIMIT_FILTER_GROWTH_BYTES = 64 << 20, /* beyond twice the filter's input */
    LIMIT_LOG_BYTES = 1 << 20,
    LIMIT_NAMED_FOLDERS = 40, /* per directory, that the sandbox looks up one by one */

    LIMIT_CPU_SECONDS = 10,
    LIMIT_LOCK_SECONDS = 30,
    LIMIT_SENDMAIL_SECONDS = 60,
    LIMIT_DELIVERY_SECONDS = 240,
};

/*
 * The largest quota. A line of maildirsize also counts for no more than this, so that forged lines
 * cannot overflow the sum.
 */
#define LIMIT_QUOTA_BYTES ((uint64_t)1 << 50)

#endif
