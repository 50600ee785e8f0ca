/* Writes Sieve, and reports what cannot be written. */
#include "base/limits.h"
#include "base/scan.h"
#include "base/utf8.h"
#include "procmail/translate/translator.h"

enum { LIST_LINE_BYTES = 72, DOVECOT_NESTING = 30 };

void need(struct translator *translator, const char *capability)
{
    if (translator->is_portable && strcmp(capability, VENDOR) == 0)
        translator->needs_vendor = true;
    else
        name_list_add(&translator->capabilities, translator->arena, str_from(capability));
}

static bool is_name_char(char c)
{
    return is_word(c) || c == '.';
}

/* Whether Sieve would see a variable or an encoded character at the start of the text. */
static bool looks_special(str text)
{
    const str inside = str_skip(text, 2);
    const char after = str_at(inside, str_span(inside, is_name_char));
    return str_starts(text, "${") && (after == '}' || str_starts_nocase(inside, "hex:") ||
                                      str_starts_nocase(inside, "unicode:"));
}

static void add_quoted(struct translator *translator, struct buf *out, str text)
{
    translator->exceeds_limit |= text.len > LIMIT_VARIABLE_BYTES / 2;
    if (!is_valid_utf8(text))
        need(translator, VENDOR);
    buf_add_char(out, '"');
    for (; text.len; text = str_skip(text, 1)) {
        const char c = text.data[0];
        if (c == REFERENCE_START[0] || looks_special(text)) {
            need(translator, "variables");
            translator->uses_dollar |= c == '$';
            buf_add_text(out, c == '$' ? "${rc_dollar}" : "${");
        } else if (c == REFERENCE_END[0]) {
            buf_add_char(out, '}');
        } else if (is_control(c) && c != '\t') {
            need(translator, "encoded-character");
            buf_printf(out, "${hex:%02x}", (unsigned)c);
        } else {
            buf_add_quoting(out, str_head(text, 1), "\"\\");
        }
    }
    buf_add_char(out, '"');
}

const char *quoted_list(struct translator *translator, struct str_list texts)
{
    struct buf out = {0};
    for (size_t i = 0; i < texts.count; i++) {
        buf_add_text(&out, i ? ", " : texts.count > 1 ? "[" : "");
        add_quoted(translator, &out, texts.items[i]);
    }
    buf_add_text(&out, texts.count > 1 ? "]" : "");
    return buf_finish(&out, translator->arena).data;
}

const char *quoted(struct translator *translator, str text)
{
    return quoted_list(translator, (struct str_list){&text, 1});
}

const char *formatted(struct translator *translator, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    const str text = arena_vprintf(translator->arena, format, args);
    va_end(args);
    return text.data;
}

void add_declaration(struct buf *out, const char *command, const struct name_list *names)
{
    size_t line_start = out->len;
    for (const struct name_list *entry = names; entry; entry = entry->next) {
        if (entry == names) {
            buf_printf(out, "%s [", command);
        } else if (out->len - line_start + entry->name.len > LIST_LINE_BYTES) {
            line_start = out->len;
            buf_printf(out, ",\n%*s", (int)strlen(command) + 2, "");
        } else {
            buf_add_text(out, ", ");
        }
        buf_printf(out, "\"%s\"%s", entry->name.data, entry->next ? "" : "];\n");
    }
}

static void add_line(struct translator *translator, str text)
{
    buf_printf(&translator->out, "%*s%.*s\n", (int)(4 * translator->indent), "", STR_ARG(text));
}

void emit(struct translator *translator, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    str text = arena_vprintf(translator->arena, format, args);
    va_end(args);
    const bool opens = str_ends(text, "{");
    if (refuse_if_unportable(translator)) {
        if (!opens)
            return;
        text = str_starts(text, "els") ? STR("elsif false {") : STR("if false {");
    }
    if (str_starts(text, "els") && str_ends(buf_str(&translator->out), "}\n") &&
        translator->statements == translator->closed_at) {
        translator->out.data[translator->out.len - 1] = ' ';
        buf_add(&translator->out, str_cut(&text, '\n'));
        buf_add_char(&translator->out, '\n');
    }
    while (text.len)
        add_line(translator, str_cut(&text, '\n'));
    translator->statements++;
    translator->indent += opens;
    if (opens &&
        translator->indent == (translator->is_portable ? DOVECOT_NESTING : LIMIT_NESTING) + 1U) {
        refuse(translator, "blocks nest too deeply");
        translator->exceeds_limit = true;
    }
}

void emit_close(struct translator *translator)
{
    translator->indent--;
    add_line(translator, STR("}"));
    translator->closed_at = ++translator->statements;
}

void emit_if(struct translator *translator, const char *test, const char *statement)
{
    if (is_true(test)) {
        emit(translator, "%s", statement);
    } else if (!is_false(test)) {
        emit(translator, "if %s {", test);
        emit(translator, "%s", statement);
        emit_close(translator);
    }
}

const char *negated(struct translator *translator, const char *test)
{
    return is_true(test)    ? "false"
           : is_false(test) ? "true"
                            : formatted(translator, "not %s", test);
}

const char *both(struct translator *translator, const char *first, const char *second)
{
    if (is_false(first) || is_true(second))
        return first;
    return is_true(first) ? second : formatted(translator, "allof (%s, %s)", first, second);
}

void emit_comment(struct translator *translator, str text)
{
    translator->closed_at = 0;
    do {
        str line = str_cut(&text, '\n');
        struct buf clean = {0};
        buf_add_text(&clean, str_starts(line, "#") ? "" : "# ");
        for (size_t i = 0; i < line.len; i++)
            buf_add_char(
                &clean,
                (char)(is_control(line.data[i]) && line.data[i] != '\t' ? '?' : line.data[i]));
        add_line(translator, buf_finish(&clean, translator->arena));
    } while (text.len);
}

void emit_empty_line(struct translator *translator)
{
    const str out = buf_str(&translator->out);
    if (out.len && !str_ends(out, "\n\n") && !str_ends(out, "{\n"))
        buf_add_char(&translator->out, '\n');
}

const struct translation_problem *add_problem(struct translator *translator, bool is_error,
                                              const char *text)
{
    struct arena *arena = &translator->result->arena;
    struct translation_problem *problem = NEW(arena, struct translation_problem);
    problem->is_error = is_error;
    translator->refusals += is_error;
    translator->has_pending_gap |= is_error;
    problem->place =
        (translator->line ? arena_printf(arena, "%s:%u", translator->item->file, translator->line)
                          : arena_copy(arena, str_from(translator->item->file)))
            .data;
    problem->text = arena_copy(arena, str_from(text)).data;
    *translator->next_problem = problem;
    translator->next_problem = &problem->next;
    return problem;
}

static void report(struct translator *translator, bool is_error, const char *format, va_list args)
{
    const struct translation_problem *problem =
        add_problem(translator, is_error, arena_vprintf(translator->arena, format, args).data);
    emit_comment(translator,
                 arena_printf(translator->arena, "%s (%s): %s",
                              is_error ? "NOT TRANSLATED" : "Note", problem->place, problem->text));
}

void refuse(struct translator *translator, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    report(translator, true, format, args);
    va_end(args);
}

void emit_warning(struct translator *translator, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    report(translator, false, format, args);
    va_end(args);
}

bool refuse_if_unportable(struct translator *translator)
{
    if (!translator->needs_vendor)
        return false;
    const struct item *item = translator->item;
    str source = item->kind == ITEM_RECIPE ? item->text
                                           : arena_printf(translator->arena, "%.*s=%.*s",
                                                          STR_ARG(item->name), STR_ARG(item->text));
    for (const struct condition *condition = item->conditions; condition;
         condition = condition->next)
        if (condition->line == translator->line)
            source = condition->text;
    translator->needs_vendor = false;
    refuse(translator, "Dovecot has nothing for %.*s",
           STR_ARG(source.len ? source : STR("a copied block")));
    return true;
}
