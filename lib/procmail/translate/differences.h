/* The ways in which a standard Sieve form differs from procmail. differences.c describes each. */
#ifndef PROCMAIL_TRANSLATE_DIFFERENCES_H
#define PROCMAIL_TRANSLATE_DIFFERENCES_H

#include "procmail/translate/translator.h"

enum difference {
    DIFFERENCE_DECODED,
    DIFFERENCE_ADDRESS,
    DIFFERENCE_RECIPIENTS,
    DIFFERENCE_DAEMONS,
    DIFFERENCE_FROM_LINE,
    DIFFERENCE_PARTIAL_NAME,
    DIFFERENCE_MATCH_ORDER,
    DIFFERENCE_CHARACTERS,
    DIFFERENCE_ONE_LINE,
    DIFFERENCE_SIZE,
    DIFFERENCE_DUPLICATE,
    DIFFERENCE_PROGRAM,
    DIFFERENCE_PROGRAM_PATH,
    DIFFERENCE_FOLDERS,
    DIFFERENCE_FOLDER_WORDS,
    DIFFERENCE_SECOND_PASS
};

/* Adds a note about the difference to the translation's problems, the first time only. */
void report_difference(struct translator *translator, enum difference difference);

#endif
