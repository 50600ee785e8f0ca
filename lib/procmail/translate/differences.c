#include "procmail/translate/differences.h"

void report_difference(struct translator *translator, enum difference difference)
{
    static const char *const texts[] = {
        [DIFFERENCE_DECODED] =
            "header tests see a field decoded, unfolded and trimmed; procmail saw it raw",
        [DIFFERENCE_ADDRESS] = "address tests see only the addresses, not names or comments, and a "
                               "\".\" in one is a dot",
        [DIFFERENCE_RECIPIENTS] =
            "^TO becomes To, Cc, Bcc, Resent-To and Resent-Cc, and a full address must match whole",
        [DIFFERENCE_DAEMONS] = "^FROM_DAEMON and ^FROM_MAILER become shorter lists of senders",
        [DIFFERENCE_FROM_LINE] = "the From line becomes the envelope sender, without the date",
        [DIFFERENCE_PARTIAL_NAME] =
            "a field name without \"^\" or \":\" becomes the common fields that "
            "it fits; procmail also found it in other names and in values",
        [DIFFERENCE_MATCH_ORDER] =
            "where several fields match, MATCH may come from another than the first in the header",
        [DIFFERENCE_CHARACTERS] =
            "a \".\" may match a whole UTF-8 character; in procmail it matched one byte",
        [DIFFERENCE_ONE_LINE] = "\"^\" and \"$\" take the value of a variable for one line",
        [DIFFERENCE_SIZE] = "size counts two bytes for each line end, and no From line",
        [DIFFERENCE_DUPLICATE] =
            "duplicate remembers for 7 days, and does not read formail's cache",
        [DIFFERENCE_PROGRAM] =
            "programs get the whole message without a From line, and none of the rc "
            "file's variables",
        [DIFFERENCE_PROGRAM_PATH] = "Dovecot runs only programs that are in its sieve_*_bin_dir",
        [DIFFERENCE_FOLDERS] = "every mailbox becomes a folder, and DEFAULT the inbox",
        [DIFFERENCE_FOLDER_WORDS] =
            "a blank in a variable is part of a folder's name; in procmail it "
            "ended the name",
        [DIFFERENCE_SECOND_PASS] =
            "a copy that its block does not deliver ends there; procmail ran the "
            "later recipes, with their pipes and forwards, a second time for it",
    };
    if (!(translator->differences_reported & 1U << difference))
        add_problem(translator, false,
                    formatted(translator, "from here on, %s", texts[difference]));
    translator->differences_reported |= 1U << difference;
}
