#include "sieve/compile/parser.h"

#include "base/limits.h"
#include "sieve/compile/lexer.h"
#include "sieve/vocabulary.h"

#include <stdlib.h>
#include <string.h>

/* What to add to an error if the current token is an operator of other languages. */
static const char *operator_hint(const struct lexer *lexer)
{
    return lexer->token != TOKEN_IDENTIFIER ? ""
           : str_is(lexer->text, "and")     ? "; " HINT_FOR_AND
           : str_is(lexer->text, "or")      ? "; " HINT_FOR_OR
                                            : "";
}

/* Reports a syntax error. Always returns false, so that callers can return the result. */
static bool expected(const struct lexer *lexer, const char *what)
{
    if (lexer->token != TOKEN_BAD && !lexer->gave_up)
        script_error(lexer->script, lexer->token == TOKEN_END ? lexer->previous_end : lexer->offset,
                     "expected %s%s", what, operator_hint(lexer));
    return false;
}

static bool accept(struct lexer *lexer, char token)
{
    if (lexer->token != token)
        return false;
    lexer_advance(lexer);
    return true;
}

static void *keep_array(struct script *script, struct buf *array)
{
    void *kept = arena_alloc(&script->arena, array->len);
    memcpy(kept, buf_str(array).data, array->len);
    buf_free(array);
    return kept;
}

static bool parse_list(struct lexer *lexer, struct argument *argument)
{
    struct buf items = {0}, offsets = {0};
    bool wants_string = true;
    for (; wants_string && lexer->token == TOKEN_STRING; argument->count++) {
        buf_add(&items, (str){(const char *)&lexer->text, sizeof lexer->text});
        buf_add(&offsets, (str){(const char *)&lexer->offset, sizeof lexer->offset});
        lexer_advance(lexer);
        wants_string = accept(lexer, ',');
    }
    argument->list.items = keep_array(lexer->script, &items);
    argument->list.offsets = keep_array(lexer->script, &offsets);
    if (wants_string)
        return expected(lexer, "a string");
    return accept(lexer, ']') || expected(lexer, "\",\" or \"]\"");
}

static enum value_type value_type_of(char token)
{
    return token == TOKEN_STRING   ? VALUE_STRING
           : token == TOKEN_TAG    ? VALUE_TAG
           : token == '['          ? VALUE_LIST
           : token == TOKEN_NUMBER ? VALUE_NUMBER
                                   : VALUE_NONE;
}

static bool parse_arguments(struct lexer *lexer, struct node *node)
{
    struct argument **link = &node->arguments;
    for (enum value_type type; (type = value_type_of(lexer->token)) != VALUE_NONE;
         link = &(*link)->next) {
        struct argument *argument = *link = NEW(&lexer->script->arena, struct argument);
        argument->offset = lexer->offset;
        argument->type = (uint8_t)type;
        argument->count = type == VALUE_STRING;
        if (type == VALUE_NUMBER)
            argument->number = lexer->number;
        else
            argument->string = lexer->text;
        lexer_advance(lexer);
        if (type == VALUE_LIST && !parse_list(lexer, argument))
            return false;
    }
    return lexer->token != TOKEN_BAD;
}

static bool parse_tests(struct lexer *lexer, struct node *node, unsigned depth);

/* Parses what commands and tests share. The current token is the name. */
static struct node *parse_node(struct lexer *lexer, unsigned depth)
{
    struct node *node = NEW(&lexer->script->arena, struct node);
    const struct extension *owner;
    node->offset = lexer->offset;
    node->command = find_command(lexer->text, (struct capabilities){0}, &owner);
    node->owner = owner;
    lexer_advance(lexer);
    node->is_broken = !parse_arguments(lexer, node) || !parse_tests(lexer, node, depth);
    return node;
}

static bool parse_tests(struct lexer *lexer, struct node *node, unsigned depth)
{
    if (node->command ? node->command->tests == NO_TEST
                      : lexer->token != '(' && lexer->token != TOKEN_IDENTIFIER)
        return true;
    if (depth > LIMIT_NESTING) {
        script_error(lexer->script, lexer->offset, "tests nest deeper than %d levels",
                     LIMIT_NESTING);
        return false;
    }
    node->has_test_list = accept(lexer, '(');
    struct node **link = &node->tests;
    do {
        if (lexer->token != TOKEN_IDENTIFIER)
            return expected(lexer, "a test");
        *link = parse_node(lexer, depth + 1);
        if ((*link)->is_broken)
            return false;
        link = &(*link)->next;
    } while (node->has_test_list && accept(lexer, ','));
    return !node->has_test_list || accept(lexer, ')') || expected(lexer, "\",\" or \")\"");
}

static void skip_to_command_end(struct lexer *lexer)
{
    while (lexer->token != TOKEN_END && !is_one_of(lexer->token, ";{}"))
        lexer_advance(lexer);
}

static struct node *parse_commands(struct lexer *lexer, unsigned depth);

static struct node *parse_block(struct lexer *lexer, unsigned depth)
{
    const uint32_t opening = lexer->offset;
    if (depth >= LIMIT_NESTING) {
        script_error(lexer->script, opening, "blocks nest deeper than %d levels", LIMIT_NESTING);
        lexer->gave_up = true;
        lexer->token = TOKEN_END;
        return NULL;
    }
    lexer_advance(lexer);
    struct node *commands = parse_commands(lexer, depth + 1);
    if (!accept(lexer, '}') && !lexer->gave_up)
        script_error(lexer->script, opening, "this block has no closing \"}\"");
    return commands;
}

static void report_missing_end(struct lexer *lexer, struct node *node)
{
    if (node->command && node->command->has_block) {
        node->is_broken = true;
        const bool is_else_if = str_is(node_name(lexer->script, node), "else") &&
                                lexer->token == TOKEN_IDENTIFIER && str_is(lexer->text, "if");
        expected(lexer, is_else_if ? "\"{\"; \"else if\" is written \"elsif\"" : "\"{\"");
    } else if (lexer->token == TOKEN_IDENTIFIER || lexer->token == '}' ||
               lexer->token == TOKEN_END) {
        if (!lexer->gave_up)
            script_error(lexer->script, lexer->previous_end, "missing \";\" after \"%.*s\"",
                         STR_ARG(node_name(lexer->script, node)));
    } else {
        node->is_broken = true;
        expected(lexer, "\";\"");
    }
}

static struct node *parse_command(struct lexer *lexer, unsigned depth)
{
    struct node *node = parse_node(lexer, 0);
    if (!node->is_broken && lexer->token != ';' && lexer->token != '{')
        report_missing_end(lexer, node);
    if (node->is_broken)
        skip_to_command_end(lexer);
    node->has_block = lexer->token == '{';
    if (node->has_block)
        node->block = parse_block(lexer, depth);
    else
        accept(lexer, ';');
    return node;
}

static struct node *parse_commands(struct lexer *lexer, unsigned depth)
{
    struct node *first = NULL, **link = &first;
    while (lexer->token != TOKEN_END && (lexer->token != '}' || !depth)) {
        if (lexer->token == TOKEN_IDENTIFIER) {
            *link = parse_command(lexer, depth);
            link = &(*link)->next;
            continue;
        }
        expected(lexer, lexer->token == '}' ? "a command; this \"}\" closes nothing" : "a command");
        skip_to_command_end(lexer);
        if (lexer->token == '{')
            parse_block(lexer, depth);
        else if (lexer->token == ';' || (lexer->token == '}' && !depth))
            lexer_advance(lexer);
    }
    return first;
}

void script_parse(struct script *script)
{
    struct lexer lexer = {.script = script};
    lexer_advance(&lexer);
    script->commands = parse_commands(&lexer, 0);
}
