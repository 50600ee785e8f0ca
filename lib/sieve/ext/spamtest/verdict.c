#include "sieve/ext/spamtest/verdict.h"

#include "match/regex/regex.h"

enum { THRESHOLD_PERCENT = 50, CLEAN = 1, INFECTED = 5 };

/* Where a header does not state the threshold, these defaults of the scanners apply. */
static const double SPAMASSASSIN_THRESHOLD = 5, RSPAMD_THRESHOLD = 6, BOGOFILTER_THRESHOLD = 0.99;

static bool read_number(str text, double *value)
{
    text = str_trim(text);
    const bool negative = str_starts(text, "-");
    text = str_skip(text, is_one_of(str_at(text, 0), "+-"));
    uint64_t whole = 0;
    bool found = str_cut_number(&text, &whole);
    *value = (double)whole;
    double scale = 1;
    for (size_t i = 1; str_at(text, 0) == '.' && is_digit(str_at(text, i)); i++, found = true) {
        scale /= 10;
        *value += scale * (text.data[i] - '0');
    }
    *value = negative ? -*value : *value;
    return found;
}

static bool number_after(str text, const char *label, double *value)
{
    const size_t at = str_search_nocase(text, label);
    return at < text.len && read_number(str_skip(text, at + str_from(label).len), value);
}

/*
 * Scales `score` so that `full` gives `top`, and rounds down. The tiny addition keeps a
 * floating-point error from dropping a whole step.
 */
static int scaled(double score, double full, int top)
{
    const double share = score * top / full + 1e-9;
    return score <= 0 ? 0 : full > 0 && share < top ? (int)share : top;
}

/*
 * Moves the percentage to the side of the threshold that the scanner's own yes or no names, since
 * the score that it prints is rounded.
 */
static int agree(int percent, bool is_spam)
{
    if (is_spam)
        return percent < THRESHOLD_PERCENT ? THRESHOLD_PERCENT : percent;
    return percent >= THRESHOLD_PERCENT ? THRESHOLD_PERCENT - 1 : percent < 0 ? 0 : percent;
}

static int read_status(str value, double threshold)
{
    double score, stated;
    if (number_after(value, "required=", &stated))
        threshold = stated;
    const int percent =
        number_after(value, "score=", &score) || number_after(value, "hits=", &score)
            ? scaled(score, 2 * threshold, 100)
            : NOT_TESTED;
    const bool is_spam = str_starts_nocase(value, "Yes");
    return is_spam || (percent != NOT_TESTED && str_starts_nocase(value, "No"))
               ? agree(percent, is_spam)
               : percent;
}

static int read_rspamd_score(str name, str value)
{
    double score;
    if (str_is(name, "X-Spam-Status"))
        return read_status(value, RSPAMD_THRESHOLD);
    const bool scored = str_is(name, "X-Spamd-Result")
                            ? number_after(value, "[", &score)
                            : str_is(name, "X-Spam-Score") && read_number(value, &score);
    return scored ? scaled(score, 2 * RSPAMD_THRESHOLD, 100) : NOT_TESTED;
}

enum answer { NO_ANSWER, SAYS_NO, SAYS_YES };

static enum answer read_rspamd_answer(str name, str value)
{
    if (str_is(name, "X-Spamd-Result"))
        str_cut(&value, ':');
    else if (!str_in(name, "X-Spam X-Spam-Status X-Spam-Action X-Rspamd-Action"))
        return NO_ANSWER;
    value = str_trim(value);
    const str word = str_head(value, str_span(value, is_alpha));
    return str_in(word, "Yes True add rewrite reject") ? SAYS_YES
           : str_in(word, "No False greylist")         ? SAYS_NO
                                                       : NO_ANSWER;
}

/* rspamd may give its score in one field and its answer in another. */
static int read_rspamd(const struct header *header, const char *custom_field)
{
    int percent = NOT_TESTED;
    enum answer answer = NO_ANSWER;
    for (size_t i = 0; i < header->count; i++) {
        const str name = field_name(&header->fields[i]), value = field_raw(&header->fields[i]);
        if (str_is(name, custom_field))
            continue;
        const int score = read_rspamd_score(name, value);
        const enum answer said = read_rspamd_answer(name, value);
        percent = score > percent ? score : percent;
        answer = said > answer ? said : answer;
    }
    return answer == SAYS_YES || (answer == SAYS_NO && percent != NOT_TESTED)
               ? agree(percent, answer == SAYS_YES)
               : percent;
}

static int read_bogosity(str value)
{
    double score;
    const int percent = number_after(value, "spamicity=", &score)
                            ? scaled(score, 2 * BOGOFILTER_THRESHOLD, 100)
                            : NOT_TESTED;
    const str word = str_head(value, str_span(value, is_alpha));
    return str_in(word, "Spam Yes Ham No Unsure") ? agree(percent, str_in(word, "Spam Yes"))
                                                  : percent;
}

/* The regex's first group, or else its whole match; without a regex, the whole value. */
static str custom_match(const struct custom_scanner *scanner, str value)
{
    if (!*scanner->regex)
        return value;
    struct arena arena = {0};
    struct regex regex;
    struct capture items[2];
    struct captures captures = {items, 0, COUNT_OF(items)};
    regex_init(&regex, str_from(scanner->regex), COMPARATOR_ASCII_CASEMAP, &arena);
    const bool matched = !regex.error && regex_match(&regex, value, &captures);
    regex_free(&regex);
    arena_free(&arena);
    return matched ? str_slice(value, items[captures.count - 1].from, items[captures.count - 1].to)
                   : STR_NONE;
}

/* A row of stars, as in X-Spam-Level, counts as its length. */
static bool custom_score(const struct custom_scanner *scanner, str value, double *score)
{
    const str text = custom_match(scanner, value);
    if (read_number(text, score))
        return true;
    *score = (double)text.len;
    return text.data && !str_any(text, is_alnum);
}

static int read_spam_field(const struct settings *settings, str name, str value)
{
    double score;
    if (*settings->spam.header && str_is(name, settings->spam.header))
        return custom_score(&settings->spam, value, &score) ? scaled(score, settings->spam.max, 100)
                                                            : NOT_TESTED;
    switch (settings->spam_scanner) {
    case SPAM_SPAMASSASSIN:
    case SPAM_AMAVIS:
        return str_is(name, "X-Spam-Status") ? read_status(value, SPAMASSASSIN_THRESHOLD)
                                             : NOT_TESTED;
    case SPAM_BOGOFILTER:
        return str_is(name, "X-Bogosity") ? read_bogosity(value) : NOT_TESTED;
    default:
        return NOT_TESTED;
    }
}

static int read_custom_virus(const struct custom_scanner *scanner, str value)
{
    double score;
    if (!(scanner->max > 0))
        return custom_match(scanner, value).data ? INFECTED : CLEAN;
    return custom_score(scanner, value, &score)
               ? CLEAN + scaled(score, scanner->max, INFECTED - CLEAN)
               : NOT_TESTED;
}

static int read_virus_field(const struct settings *settings, str name, str value)
{
    if (*settings->virus.header && str_is(name, settings->virus.header))
        return read_custom_virus(&settings->virus, value);
    switch (settings->virus_scanner) {
    case VIRUS_CLAMAV:
        if (!str_is(name, "X-Virus-Status"))
            return NOT_TESTED;
        return str_starts_nocase(value, "Infected") ? INFECTED
               : str_starts_nocase(value, "Clean")  ? CLEAN
                                                    : NOT_TESTED;
    case VIRUS_AMAVIS:
        return str_is(name, "X-Amavis-Alert") && str_starts_nocase(value, "INFECTED") ? INFECTED
               : str_is(name, "X-Virus-Scanned")                                      ? CLEAN
                                                                                      : NOT_TESTED;
    case VIRUS_RSPAMD:
        return str_is(name, "X-Virus") && value.len ? INFECTED
               : str_is(name, "X-Spamd-Result")     ? CLEAN
                                                    : NOT_TESTED;
    default:
        return NOT_TESTED;
    }
}

static int worst(const struct settings *settings, const struct header *header,
                 int (*read_field)(const struct settings *, str, str))
{
    int result = NOT_TESTED;
    for (const struct field *field = header->fields; field < header->fields + header->count;
         field++) {
        const int verdict = read_field(settings, field_name(field), field_raw(field));
        result = verdict > result ? verdict : result;
    }
    return result;
}

int spam_percent(const struct settings *settings, const struct header *header)
{
    const int percent = worst(settings, header, read_spam_field);
    const int by_rspamd = settings->spam_scanner == SPAM_RSPAMD
                              ? read_rspamd(header, settings->spam.header)
                              : NOT_TESTED;
    return by_rspamd > percent ? by_rspamd : percent;
}

int virus_level(const struct settings *settings, const struct header *header)
{
    return worst(settings, header, read_virus_field);
}

const char *verdict_settings_fault(const struct settings *settings, struct arena *arena)
{
    struct regex spam = {0}, virus = {0};
    if (*settings->spam.regex)
        regex_init(&spam, str_from(settings->spam.regex), COMPARATOR_ASCII_CASEMAP, arena);
    if (*settings->virus.regex)
        regex_init(&virus, str_from(settings->virus.regex), COMPARATOR_ASCII_CASEMAP, arena);
    if (!spam.error && !virus.error)
        return NULL;
    return arena_printf(arena, "bad value for %s_regex: %s", spam.error ? "spam" : "virus",
                        spam.error ? spam.error : virus.error)
        .data;
}
