/* The action line of a recipe. */
#include "procmail/translate/translator.h"

void record_outcome(struct translator *translator, const struct item *recipe, bool has_succeeded)
{
    if (recipe->notes->records_success) {
        need(translator, "variables");
        emit(translator, "set \"" SUCCESS_VARIABLE "\" \"%s\";", has_succeeded ? "yes" : "no");
    }
}

static const char *section_of(const struct item *recipe)
{
    return has_flag(recipe->notes->flags, 'h') == has_flag(recipe->notes->flags, 'b') ? "message"
           : has_flag(recipe->notes->flags, 'h')                                      ? "header"
                                                                                      : "body";
}

static bool takes_whole(const struct item *recipe)
{
    return has_flag(recipe->notes->flags, 'h') == has_flag(recipe->notes->flags, 'b');
}

static bool waits(const struct item *recipe)
{
    return has_flag(recipe->notes->flags, 'w') || has_flag(recipe->notes->flags, 'W');
}

static const char *call_of(struct translator *translator, const struct item *recipe, str command,
                           struct words words)
{
    return translate_call(translator, command, words, section_of(recipe),
                          has_flag(recipe->notes->flags, 'r'));
}

/* An action whose success is known while the script runs, because it is also a test. */
static void emit_attempt(struct translator *translator, struct item *recipe, const char *test,
                         bool delivers)
{
    if (!delivers && !(recipe->notes->records_success && waits(recipe)) &&
        !str_starts(str_from(test), "duplicate")) {
        emit(translator, "%s;", test);
        record_outcome(translator, recipe, true);
        return;
    }
    if (refuse_if_unportable(translator))
        test = "false";
    record_outcome(translator, recipe, false);
    emit(translator, "if %s {", test);
    if (delivers)
        emit(translator, "discard;\nstop;");
    else
        record_outcome(translator, recipe, true);
    emit_close(translator);
}

static void translate_filter(struct translator *translator, struct item *recipe, str command)
{
    const struct words words = plain_command(translator, command);
    translator->changes++;
    if (has_flag(recipe->notes->flags, 'h') >= has_flag(recipe->notes->flags, 'b') &&
        translate_header_edits(translator, words)) {
        record_outcome(translator, recipe, true);
        return;
    }
    need(translator, "vnd.dovecot.filter");
    emit_attempt(translator, recipe,
                 formatted(translator, "filter %s", call_of(translator, recipe, command, words)),
                 false);
}

static const char *copy_tag(struct translator *translator, const struct item *recipe)
{
    if (has_flag(recipe->notes->flags, 'c'))
        need(translator, "copy");
    return has_flag(recipe->notes->flags, 'c') ? " :copy" : "";
}

/* Returns whether the message counts as delivered, whatever the program does. */
static bool translate_pipe(struct translator *translator, struct item *recipe, str command,
                           bool is_last)
{
    const struct words words = plain_command(translator, command);
    const bool copies = has_flag(recipe->notes->flags, 'c');
    const char *duplicate = waits(recipe) ? duplicate_test(translator, words) : NULL;
    if (duplicate) {
        emit_attempt(translator, recipe, duplicate, !copies);
        return false;
    }
    const char *program = call_of(translator, recipe, command, words);
    if (waits(recipe) && (copies ? recipe->notes->records_success : !is_last)) {
        need(translator, "vnd.dovecot.execute");
        emit_attempt(translator, recipe, formatted(translator, "execute :pipe %s", program),
                     !copies);
        return false;
    }
    need(translator, "vnd.dovecot.pipe");
    emit(translator, "pipe%s%s %s;", copy_tag(translator, recipe), copies ? " :try" : "", program);
    record_outcome(translator, recipe, true);
    return true;
}

static void translate_capture(struct translator *translator, struct item *recipe, str name,
                              str command)
{
    const char *program = call_of(translator, recipe, command, plain_command(translator, command));
    const char *variable = begin_capture(translator, name);
    if (!translator->is_portable)
        need(translator, VENDOR);
    emit_attempt(translator, recipe,
                 formatted(translator, "execute :pipe :output \"%s\"%s %s", variable,
                           translator->is_portable ? "" : " :chomp", program),
                 false);
    if (translator->is_portable)
        emit_chomp(translator, variable);
    end_capture(translator, name);
}

static bool is_address_char(char c)
{
    return is_word(c) || is_one_of(c, ".+-=%");
}

static bool is_domain_char(char c)
{
    return is_alnum(c) || is_one_of(c, ".-");
}

static bool is_dotted(str text, bool (*allowed)(char))
{
    return text.len && str_all(text, allowed) && !is_one_of(text.data[0], ".-") &&
           !str_ends(text, ".") && !str_has(text, "..");
}

static bool is_address(str text)
{
    const str local = str_cut(&text, '@');
    return is_dotted(local, is_address_char) && is_dotted(text, is_domain_char);
}

static bool forwards_as_usual(const struct translator *translator)
{
    const str sendmail = known_value(translator, "SENDMAIL");
    return (str_is(sendmail, translator->settings->sendmail) ||
            str_in(sendmail, "/usr/sbin/sendmail /usr/lib/sendmail sendmail")) &&
           str_in(known_value(translator, "SENDMAILFLAGS"), "-oi -i");
}

/* Local names, options and a sendmail of the user's own take a pipe. */
static void translate_forward(struct translator *translator, const struct item *recipe, str list)
{
    const struct words words = expand_words(translator, list);
    bool redirects = words.count && forwards_as_usual(translator), varies = false;
    for (size_t i = 0; i < words.count; i++) {
        varies |= !is_constant(words.items[i]);
        redirects &= !is_constant(words.items[i]) || is_address(words.items[i]);
    }
    if (!takes_whole(recipe) || !words.count || (varies && !redirects)) {
        refuse(translator, !takes_whole(recipe) ? "only a whole message can be forwarded"
                           : !words.count
                               ? "there is no address to forward to"
                               : "text from the message could become an option of sendmail");
    } else if (redirects) {
        for (size_t i = 0; i < words.count; i++)
            emit(translator, "redirect%s %s;", copy_tag(translator, recipe),
                 quoted(translator, words.items[i]));
    } else {
        const str command = arena_printf(translator->arena, "\"$SENDMAIL\" $SENDMAILFLAGS %.*s",
                                         STR_ARG(str_trim(list)));
        if (str_any(list, is_shell_special))
            refuse(translator, "the addresses hold characters that a shell would misread");
        need(translator, "vnd.dovecot.pipe");
        need(translator, VENDOR);
        emit(translator, "pipe%s %s;", copy_tag(translator, recipe),
             translate_command(translator, command, (struct words){0}));
    }
}

static void translate_folders(struct translator *translator, const struct item *recipe)
{
    const struct words words = expand_words(translator, recipe->text);
    if (words.count == 1 && str_equal(words.items[0], STR("/dev/null"))) {
        if (!has_flag(recipe->notes->flags, 'c'))
            emit(translator, "discard;");
        return;
    }
    if (!takes_whole(recipe) || !words.count || !words.items[0].len) {
        refuse(translator, takes_whole(recipe) ? "the folder's name is empty"
                                               : "only a whole message can be stored");
        return;
    }
    for (size_t i = 0; i < words.count; i++) {
        if (words.count > 1 && !str_ends(words.items[i], "/") && !str_ends(words.items[i], "/."))
            refuse(translator,
                   "several folders on one line must all be Maildirs; quote a name with spaces");
        else
            emit_folder(translator, words.items[i], has_flag(recipe->notes->flags, 'c'));
    }
}

bool runs_program(const struct item *recipe)
{
    return str_starts(recipe->text, "|") || captured_name(recipe->text).len;
}

bool translate_action(struct translator *translator, struct item *recipe, bool is_last)
{
    const str text = recipe->text;
    bool delivers = true;
    if (str_starts(text, "|") && has_flag(recipe->notes->flags, 'f')) {
        translate_filter(translator, recipe, str_skip(text, 1));
        return false;
    }
    if (str_starts(text, "|")) {
        delivers = translate_pipe(translator, recipe, str_skip(text, 1), is_last);
    } else if (captured_name(text).len) {
        translate_capture(translator, recipe, captured_name(text),
                          str_skip(text, str_find(text, '|') + 1));
        return false;
    } else {
        if (str_starts(text, "!"))
            translate_forward(translator, recipe, str_skip(text, 1));
        else
            translate_folders(translator, recipe);
        record_outcome(translator, recipe, true);
    }
    return delivers && !has_flag(recipe->notes->flags, 'c');
}
