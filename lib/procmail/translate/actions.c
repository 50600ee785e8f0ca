/* The action line of a recipe. */
#include "procmail/translate/differences.h"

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
    if (waits(recipe))
        use_binding(translator, LATER_WAIT);
    return translate_call(translator, command, words, section_of(recipe),
                          has_flag(recipe->notes->flags, 'r'));
}

/* Whether a part of the current action was refused. The whole action is then left out. */
static bool is_refused(struct translator *translator)
{
    refuse_if_unportable(translator);
    return translator->has_pending_gap;
}

/* Updates FAILED after a program whose exit status the script does not test. */
static void note_untested(struct translator *translator, const struct item *recipe)
{
    if (waits(recipe))
        bind_unknown(translator, FAILED);
    else
        set_flag(translator, FAILED, false);
}

/* Emits a command that can also be a test, or returns that test if the outcome matters. */
static const char *run_or_test(struct translator *translator, const struct item *recipe,
                               const char *call, bool is_tested)
{
    const bool is_left_out = is_refused(translator);
    if (is_tested && waits(recipe))
        return is_left_out ? "false" : call;
    if (!is_left_out)
        emit(translator, "%s;", call);
    note_untested(translator, recipe);
    return NULL;
}

static const char *translate_filter(struct translator *translator, const struct item *recipe,
                                    str command, bool is_tested)
{
    const struct words words = plain_command(translator, command);
    translator->changes++;
    if (has_flag(recipe->notes->flags, 'h') >= has_flag(recipe->notes->flags, 'b') &&
        !is_refused(translator) && translate_header_edits(translator, words)) {
        set_flag(translator, FAILED, false);
        return NULL;
    }
    need(translator, "vnd.dovecot.filter");
    use_binding(translator, LATER_PROGRAM);
    return run_or_test(
        translator, recipe,
        formatted(translator, "filter %s", call_of(translator, recipe, command, words)), is_tested);
}

static const char *copy_tag(struct translator *translator, const struct item *recipe)
{
    if (has_flag(recipe->notes->flags, 'c'))
        need(translator, "copy");
    return has_flag(recipe->notes->flags, 'c') ? " :copy" : "";
}

/* The message is delivered if the test is true, and otherwise goes on. */
static void emit_delivery_if(struct translator *translator, const char *test)
{
    /*
     * An approximation of the program concerns only mail that it does not take, so it stays
     * pending.
     */
    const bool had_approximation = translator->has_pending_approximation;
    translator->has_pending_approximation = false;
    record_gap(translator);
    emit(translator, "if %s {", test);
    emit_taken(translator);
    emit(translator, "stop;");
    emit_close(translator);
    translator->has_pending_approximation = had_approximation;
    set_flag(translator, FAILED, true);
}

/*
 * Translates `formail -D`. Mail that has passed a gap might not have got here in the rc file, so
 * recording its ID could make a later message count as a duplicate by mistake.
 */
static const char *translate_duplicate(struct translator *translator, const char *test, bool copies)
{
    if (is_refused(translator))
        test = "false";
    if (copies) {
        translator->has_pending_gap |= may_be_past_gap(translator);
        return test;
    }
    emit_discard_unless_past_gap(translator, test);
    set_flag(translator, FAILED, true);
    return NULL;
}

static void emit_pipe(struct translator *translator, const struct item *recipe, const char *tags,
                      const char *program)
{
    need(translator, "vnd.dovecot.pipe");
    if (is_refused(translator))
        return;
    if (!has_flag(recipe->notes->flags, 'c'))
        keep_after_gap(translator, "true");
    emit(translator, "pipe%s%s %s;", copy_tag(translator, recipe), tags, program);
}

static struct action_result translate_pipe(struct translator *translator, const struct item *recipe,
                                           str command, struct action_context context)
{
    const struct words words = plain_command(translator, command);
    const bool copies = has_flag(recipe->notes->flags, 'c');
    const char *duplicate = waits(recipe) && strcmp(section_of(recipe), "body") != 0
                                ? duplicate_test(translator, words)
                                : NULL;
    if (duplicate)
        return (struct action_result){.attempt =
                                          translate_duplicate(translator, duplicate, copies)};
    const char *program = call_of(translator, recipe, command, words);
    if (str_starts(str_from(program), ":feed") && !has_flag(recipe->notes->flags, 'i'))
        program = formatted(translator, ":whole %s", program);
    if (!waits(recipe) || (copies ? !context.is_tested : context.is_last)) {
        /* Without :try a failure keeps the message, whatever the next recipe does on success. */
        emit_pipe(translator, recipe, copies && !context.is_tested ? " :try" : "", program);
        if (copies) {
            note_untested(translator, recipe);
            bind_conditionally(translator, LATER_PROGRAM);
        }
        return (struct action_result){.delivers = !copies};
    }
    use_binding(translator, LATER_PROGRAM);
    if (copies)
        bind_conditionally(translator, LATER_PROGRAM);
    need(translator, "vnd.dovecot.execute");
    const char *test =
        is_refused(translator) ? "false" : formatted(translator, "execute :pipe %s", program);
    if (!copies)
        emit_delivery_if(translator, test);
    return (struct action_result){.attempt = copies ? test : NULL};
}

static const char *capture_call(struct translator *translator, const char *variable,
                                const char *program)
{
    if (!translator->is_portable)
        need(translator, VENDOR);
    return formatted(translator, "execute :pipe :output \"%s\"%s %s", variable,
                     translator->is_portable ? "" : " :chomp", program);
}

/* If a program that is waited for fails, the variable keeps its value. */
static void emit_waited_capture(struct translator *translator, str name, const char *program)
{
    const char *output = new_temporary(translator),
               *call = capture_call(translator, output, program);
    set_flag(translator, FAILED, true);
    emit(translator, "if %s {", is_refused(translator) ? "false" : call);
    struct binding *before = translator->bindings;
    if (translator->is_portable)
        emit_chomp(translator, output);
    emit_set(translator, name, reference_to(translator, output));
    end_capture(translator, name);
    set_flag(translator, FAILED, false);
    emit_close(translator);
    merge_bindings(translator, before);
}

static void translate_capture(struct translator *translator, const struct item *recipe, str name,
                              bool is_tested)
{
    const str command = str_skip(recipe->text, str_find(recipe->text, '|') + 1);
    const char *program = call_of(translator, recipe, command, plain_command(translator, command));
    const char *variable = begin_capture(translator, name);
    note_capture(translator, true);
    const struct binding *old = binding_of(translator, name);
    if (waits(recipe) && (is_tested || !old->is_known || old->value.len)) {
        emit_waited_capture(translator, name, program);
        return;
    }
    run_or_test(translator, recipe, capture_call(translator, variable, program), false);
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

/* Emits `redirect` if it can. Local names, options and the user's own sendmail need a pipe. */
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
    } else if (is_refused(translator)) {
        return;
    } else if (redirects) {
        if (!has_flag(recipe->notes->flags, 'c'))
            keep_after_gap(translator, "true");
        for (size_t i = 0; i < words.count; i++)
            emit(translator, "redirect%s %s;", copy_tag(translator, recipe),
                 quoted(translator, words.items[i]));
    } else {
        const str command = forward_command(translator, list, words);
        need(translator, VENDOR);
        emit_pipe(translator, recipe, "",
                  translate_command(translator, command, (struct words){0}));
    }
}

static void translate_folders(struct translator *translator, const struct item *recipe)
{
    const struct words words = expand_folders(translator, recipe->text);
    if (is_refused(translator))
        return;
    if (words.count == 1 && is_null_device(words.items[0])) {
        emit_folder(translator, words.items[0], has_flag(recipe->notes->flags, 'c'));
        return;
    }
    if (words.splits_at_run_time)
        report_difference(translator, DIFFERENCE_FOLDER_WORDS);
    const bool is_whole = takes_whole(recipe) || has_flag(recipe->notes->flags, 'f');
    if (!is_whole || !words.count || !words.items[0].len) {
        refuse(translator,
               is_whole ? "the folder's name is empty" : "only a whole message can be stored");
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

struct action_result translate_action(struct translator *translator, struct item *recipe,
                                      struct action_context context)
{
    const str text = recipe->text, flags = recipe->notes->flags;
    /* Mail goes to the inbox if an action fails or is left out. */
    if (!is_null_device(text))
        use_inbox(translator);
    if (str_starts(text, "|") && has_flag(flags, 'f'))
        return (struct action_result){
            .attempt = translate_filter(translator, recipe, str_skip(text, 1), context.is_tested)};
    if (str_starts(text, "|"))
        return translate_pipe(translator, recipe, str_skip(text, 1), context);
    if (captured_name(text).len) {
        translate_capture(translator, recipe, captured_name(text), context.is_tested);
        return (struct action_result){0};
    }
    if (str_starts(text, "!"))
        translate_forward(translator, recipe, str_skip(text, 1));
    else
        translate_folders(translator, recipe);
    if (has_flag(flags, 'c'))
        set_flag(translator, FAILED, false);
    return (struct action_result){.delivers = !has_flag(flags, 'c')};
}
