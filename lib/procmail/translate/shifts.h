/* Ways in which a standard Sieve form differs from procmail. */
#ifndef PROCMAIL_TRANSLATE_SHIFTS_H
#define PROCMAIL_TRANSLATE_SHIFTS_H

#include "procmail/translate/translator.h"

enum shift {
    SHIFT_DECODED,
    SHIFT_ADDRESS,
    SHIFT_RECIPIENTS,
    SHIFT_ROBOTS,
    SHIFT_FROM_LINE,
    SHIFT_PARTIAL_NAME,
    SHIFT_MATCH_ORDER,
    SHIFT_CHARACTERS,
    SHIFT_ONE_LINE,
    SHIFT_SIZE,
    SHIFT_DUPLICATE,
    SHIFT_PROGRAM,
    SHIFT_PROGRAM_PATH,
    SHIFT_FOLDERS,
    SHIFT_FOLDER_WORDS,
    SHIFT_SECOND_PASS
};

/* Tells the user, the first time only. */
void tell_of_shift(struct translator *translator, enum shift shift);

#endif
