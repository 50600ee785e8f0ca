#include "sieve/run/values.h"

#include "mail/outgoing/compose.h"
#include "sieve/run/variables.h"

static struct value expand(struct run *run, const struct argument *argument, str text)
{
    return (argument->parameter->is_name ? variables_expand_name : variables_expand)(run, text);
}

static str expand_item(struct run *run, const struct argument *argument, str item)
{
    const struct parameter *parameter = argument->parameter;
    const struct value value = expand(run, argument, item);
    const char *fault = parameter->fault ? parameter->fault(value.text) : NULL;
    const bool is_from_message = value.origin & FROM_MESSAGE;
    if (fault && is_from_message && parameter->repair) {
        run_note(run, "\"%.*s\" %s", STR_ARG(str_head(value.text, 80)), fault);
        return parameter->repair(value.text, &run->scratch);
    }
    if (fault)
        run_fail_or_skip(run, is_from_message, "\"%.*s\" %s", STR_ARG(str_head(value.text, 80)),
                         fault);
    return value.text;
}

str run_string(struct run *run, const struct argument *argument)
{
    if (!argument)
        return STR_NONE;
    return argument->has_variables ? expand_item(run, argument, argument->string)
                                   : argument->string;
}

struct str_list run_strings(struct run *run, const struct argument *argument)
{
    if (!argument)
        return (struct str_list){NULL, 0};
    const struct str_list written = argument_strings(argument);
    if (!argument->has_variables)
        return written;
    str *items = arena_alloc(&run->scratch, written.count * sizeof *items);
    for (size_t i = 0; i < written.count; i++)
        items[i] = expand_item(run, argument, written.items[i]);
    return (struct str_list){items, written.count};
}

struct value run_value(struct run *run, const struct argument *argument)
{
    return argument->has_variables ? expand(run, argument, argument->string)
                                   : (struct value){argument->string, WHOLLY_TRUSTED, 0};
}

str run_as_field_value(struct run *run, str text, unsigned origin)
{
    return origin & FROM_LOOKALIKE ? literal_field_value(&run->scratch, text) : text;
}

str run_field_value(struct run *run, const struct argument *argument)
{
    if (!argument)
        return STR_NONE;
    const struct value value = run_value(run, argument);
    return run_as_field_value(run, value.text, value.origin);
}

/* Where "~" or "$HOME" starts the constant part, the message's text starts later in the path. */
static const char *folder_fault(const struct run *run, struct value written, str path,
                                const char *base)
{
    if (path_is_relative(written.text) || str_starts(written.text, "/"))
        return folder_escape_fault(written.text, written.trusted, base, run->settings->home);
    if (written.trusted > written.text.len ||
        !str_has(str_head(written.text, written.trusted), "/"))
        return path_escape_fault(written.text, written.trusted);
    return folder_escape_fault(path, path.len - (written.text.len - written.trusted), base,
                               run->settings->home);
}

str run_path(struct run *run, const struct argument *argument, const char *base, bool is_folder,
             const char **fault)
{
    const struct value written = run_value(run, argument);
    const str path = resolve_path(&run->scratch, run->settings->home, base, written.text);
    *fault = !written.text.len                   ? "it is empty"
             : str_any(written.text, is_control) ? "it holds a control character"
             : is_folder                         ? folder_fault(run, written, path, base)
                                                 : path_escape_fault(written.text, written.trusted);
    if (!*fault && settings_forbid(run->settings, path.data))
        run_fail_or_skip(run, run_has_tainted_text(run), "cannot use %s: " FORBIDDEN_PATH,
                         path.data);
    return path;
}
