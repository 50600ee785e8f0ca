#include "sieve/parameters.h"

#include "mail/mailbox.h"
#include "sieve/checker.h"

bool is_imap_atom_char(char c)
{
    return c > ' ' && c < 0x7f && !is_one_of(c, "(){%*\"\\]");
}

static void warn_of_folder(struct checker *checker, str name, uint32_t offset)
{
    struct host *host = checker->library->host;
    const char *fault = checker->wants_warnings ? host->folder_fault(host, name) : NULL;
    if (fault)
        script_warning(checker->script, offset, "mail for this folder would go to the inbox: %s",
                       fault);
}

static const char *mailboxes_fault(str text)
{
    return mailbox_list_is_valid(text) ? NULL
                                       : "is not an address like \"Name <name@example.org>\"";
}

const struct parameter number_parameter = {.type = VALUE_NUMBER, .what = "a number"};
const struct parameter text_parameter = {.type = VALUE_STRING, .what = "a text"};
const struct parameter texts_parameter = {.type = VALUE_LIST, .what = "a text or a list"};
const struct parameter folder_parameter = {VALUE_STRING, "a folder name", .check = warn_of_folder};
const struct parameter mailboxes_parameter = {VALUE_STRING, "an address", .fault = mailboxes_fault};
