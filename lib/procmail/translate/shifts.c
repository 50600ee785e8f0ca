#include "procmail/translate/shifts.h"

void tell_of_shift(struct translator *translator, enum shift shift)
{
    static const char *const texts[] = {
        [SHIFT_DECODED] =
            "header tests see a field decoded, unfolded and trimmed; procmail saw it raw",
        [SHIFT_ADDRESS] = "address tests see only the addresses, not names or comments, and a "
                          "\".\" in one is a dot",
        [SHIFT_RECIPIENTS] =
            "^TO becomes To, Cc, Bcc, Resent-To and Resent-Cc, and a full address must match whole",
        [SHIFT_ROBOTS] = "^FROM_DAEMON and ^FROM_MAILER become shorter lists of senders",
        [SHIFT_FROM_LINE] = "the From line becomes the envelope sender, without the date",
        [SHIFT_PARTIAL_NAME] = "a field name without \"^\" or \":\" becomes the common fields that "
                               "it fits; procmail also found it in other names and in values",
        [SHIFT_MATCH_ORDER] =
            "where several fields match, MATCH may come from another than the first in the header",
        [SHIFT_CHARACTERS] =
            "a \".\" may match a whole UTF-8 character; in procmail it matched one byte",
        [SHIFT_ONE_LINE] = "\"^\" and \"$\" take the value of a variable for one line",
        [SHIFT_SIZE] = "size counts two bytes for each line end, and no From line",
        [SHIFT_DUPLICATE] = "duplicate remembers for 7 days, and does not read formail's cache",
        [SHIFT_PROGRAM] = "programs get the whole message without a From line, and none of the rc "
                          "file's variables",
        [SHIFT_PROGRAM_PATH] = "Dovecot runs only programs that are in its sieve_*_bin_dir",
        [SHIFT_FOLDERS] = "every mailbox becomes a folder, and DEFAULT the inbox",
        [SHIFT_FOLDER_WORDS] = "a blank in a variable is part of a folder's name; in procmail it "
                               "ended the name",
        [SHIFT_SECOND_PASS] = "a copy that its block does not deliver ends there; procmail ran the "
                              "later recipes, with their pipes and forwards, a second time for it",
    };
    if (!(translator->shifts_told & 1U << shift))
        add_problem(translator, false, formatted(translator, "from here on, %s", texts[shift]));
    translator->shifts_told |= 1U << shift;
}
