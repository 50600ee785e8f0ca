#include "sieve/compile/parameters.h"

#include "mail/mailbox.h"
#include "sieve/compile/checker.h"
#include "sieve/reference.h"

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

str leave_out(str value, struct arena *arena)
{
    (void)value;
    (void)arena;
    return STR_NONE;
}

const char *variable_name_fault(str name)
{
    cut_global_prefix(&name);
    return is_identifier(name)
               ? NULL
               : "is not a variable name: use letters, digits and \"_\", and start with a letter";
}

void check_variable_name(struct checker *checker, str name, uint32_t offset)
{
    checker_need(checker, find_trait(TRAIT_VARIABLES), offset, "", name);
    if (cut_global_prefix(&name))
        checker_need(checker, find_trait(TRAIT_GLOBAL_VARIABLES), offset, "global.", name);
}

static const char *plain_name_fault(str name)
{
    return is_identifier(name) ? NULL : variable_name_fault(STR(""));
}

void warn_of_field_name(struct checker *checker, str name, uint32_t offset)
{
    if (!checker->wants_warnings || header_name_is_valid(name))
        return;
    if (str_ends(str_trim(name), ":"))
        script_warning(checker->script, offset,
                       "this never matches: write the header name without the colon");
    else
        script_warning(checker->script, offset,
                       "this never matches: it is not a valid header name");
}

const struct parameter number_parameter = {.type = VALUE_NUMBER, .what = "a number"};
const struct parameter text_parameter = {.type = VALUE_STRING, .what = "a text"};
const struct parameter texts_parameter = {.type = VALUE_LIST, .what = "a text or a list"};
const struct parameter folder_parameter = {VALUE_STRING, "a folder name", .check = warn_of_folder,
                                           .is_name = true};
const struct parameter mailboxes_parameter = {VALUE_STRING, "an address", .fault = mailboxes_fault,
                                              .is_name = true, .repair = leave_out};
const struct parameter plain_names_parameter = {VALUE_LIST, "a variable name", plain_name_fault,
                                                check_variable_name, .is_constant = true};
const struct parameter variable_name_parameter = {
    VALUE_STRING, "a variable name", variable_name_fault, check_variable_name, .is_constant = true};
const struct parameter field_names_parameter = {VALUE_LIST, "a header name",
                                                .check = warn_of_field_name};
const struct parameter field_name_parameter = {VALUE_STRING, "a header name",
                                               .check = warn_of_field_name};
const struct parameter keys_parameter = {VALUE_LIST, "the text to look for", .is_keys = true};
