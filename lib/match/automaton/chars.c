#include "match/automaton/chars.h"

#include "match/casemap.h"

#include <locale.h>
#include <wctype.h>

static const struct {
    const char *name;
    uint64_t ascii[2];
    int (*holds)(wint_t, locale_t); /* null if class_has_wide needs no locale for it */
} classes[CLASS_COUNT] = {
    {"alnum", {0x03ff000000000000, 0x07fffffe07fffffe}, iswalnum_l},
    {"alpha", {0, 0x07fffffe07fffffe}, iswalpha_l},
    {"blank", {0x0000000100000200, 0}, NULL},
    {"cntrl", {0x00000000ffffffff, 0x8000000000000000}, NULL},
    {"digit", {0x03ff000000000000, 0}, NULL},
    {"graph", {0xfffffffe00000000, 0x7fffffffffffffff}, iswgraph_l},
    {"lower", {0, 0x07fffffe00000000}, iswlower_l},
    {"print", {0xffffffff00000000, 0x7fffffffffffffff}, iswprint_l},
    {"punct", {0xfc00fffe00000000, 0x78000001f8000001}, iswpunct_l},
    {"space", {0x0000000100003e00, 0}, NULL},
    {"upper", {0, 0x0000000007fffffe}, iswupper_l},
    {"xdigit", {0x03ff000000000000, 0x0000007e0000007e}, NULL},
    {NULL, {0x03ff000000000000, 0x07fffffe87fffffe}, iswalnum_l},
};

const struct char_set any_character = {{UINT64_MAX, UINT64_MAX, UINT64_MAX, UINT64_MAX},
                                       .is_negated = true};

static const char *failure;

const char *chars_failure(void)
{
    return failure;
}

/* The locale is loaded on first use, because loading takes a tenth of a small delivery's time. */
static locale_t unicode_locale(void)
{
    static locale_t locale;
    if (locale || failure)
        return locale;
    locale = newlocale(LC_CTYPE_MASK, "C.UTF-8", (locale_t)0);
    if (!locale)
        locale = newlocale(LC_CTYPE_MASK, "en_US.UTF-8", (locale_t)0);
    if (!locale)
        failure = "regular expressions need the C.UTF-8 locale, which cannot be loaded";
    return locale;
}

static uint32_t map_case(wint_t (*map)(wint_t, locale_t), uint32_t code)
{
    const uint32_t mapped = unicode_locale() ? (uint32_t)map((wint_t)code, unicode_locale()) : code;
    return mapped < 0x80 ? code : mapped; /* only i;unicode-casemap takes the long s for an s */
}

uint32_t wide_char_key(uint32_t code, unsigned mode)
{
    if (!(mode & TEXT_ANY_CASE) || is_narrow(code, mode))
        return code;
    return mode & TEXT_CASEMAP ? casemap_key(code) : map_case(towupper_l, code);
}

static bool class_has_wide(enum char_class kind, uint32_t code)
{
    const bool is_separator = code == 0x2028 || code == 0x2029;
    const bool is_blank = code == 0x1680 || code == 0x205f || code == 0x3000 ||
                          (code >= 0x2000 && code <= 0x200a && code != 0x2007);
    if (classes[kind].holds)
        return unicode_locale() && classes[kind].holds((wint_t)code, unicode_locale());
    return kind == CLASS_BLANK   ? is_blank
           : kind == CLASS_SPACE ? is_blank || is_separator
                                 : kind == CLASS_CNTRL && (code < 0xa0 || is_separator);
}

bool char_is_word(uint32_t code, unsigned mode)
{
    return is_narrow(code, mode) ? code < 0x80 && is_word((char)code)
                                 : class_has_wide(CLASS_WORD, code);
}

static bool in_range(struct char_range range, uint32_t code)
{
    return code >= range.first && code <= range.last;
}

static bool ranges_have(const struct char_set *set, uint32_t code, unsigned mode)
{
    const uint32_t key = char_key(code, mode);
    const uint32_t lower = mode & TEXT_ANY_CASE && key >= 0x80 ? map_case(towlower_l, key) : code;
    for (uint32_t i = 0; i < set->range_count; i++) {
        const struct char_range range = set->ranges[i];
        if (range.first == range.last
                ? char_key(range.first, mode) == key
                : in_range(range, code) || in_range(range, key) ||
                      (in_range(range, lower) && char_key(lower, mode) == key))
            return true;
    }
    return false;
}

bool set_has_wide(const struct char_set *set, uint32_t code, unsigned mode)
{
    const uint32_t key = mode & TEXT_CASEMAP ? casemap_key(code) : code;
    bool is_listed = (key < 0x80 && set_has_narrow(set, key) != set->is_negated) ||
                     (set->range_count && ranges_have(set, code, mode));
    for (unsigned kind = 0; !is_listed && (set->classes | set->opposite_classes) >> kind; kind++)
        if ((set->classes | set->opposite_classes) >> kind & 1)
            is_listed =
                (class_has_wide(kind, code) ? set->classes : set->opposite_classes) >> kind & 1;
    return is_listed != set->is_negated;
}

void set_add_narrow(struct char_set *set, struct char_range range, unsigned mode)
{
    const uint64_t capitals = classes[CLASS_UPPER].ascii[1];
    for (uint32_t code = range.first; code <= range.last && code < 0x100 && is_narrow(code, mode);
         code++)
        set->narrow[code / 64] |= UINT64_C(1) << code % 64;
    if (mode & TEXT_ANY_CASE)
        set->narrow[1] |= (set->narrow[1] & capitals) << 32 | (set->narrow[1] >> 32 & capitals);
}

void set_add_class(struct char_set *set, enum char_class kind, bool is_opposite, unsigned mode)
{
    if (mode & TEXT_ANY_CASE && (kind == CLASS_LOWER || kind == CLASS_UPPER))
        kind = CLASS_ALPHA;
    for (size_t i = 0; i < COUNT_OF(set->narrow); i++) {
        const uint64_t members = i < 2 ? classes[kind].ascii[i] : 0;
        set->narrow[i] |= is_opposite ? ~members : members;
    }
    *(is_opposite ? &set->opposite_classes : &set->classes) |= (uint16_t)(1U << kind);
}

void set_negate(struct char_set *set)
{
    set->is_negated = !set->is_negated;
    for (size_t i = 0; i < COUNT_OF(set->narrow); i++)
        set->narrow[i] = ~set->narrow[i];
}

enum char_class class_named(str name)
{
    for (enum char_class kind = 0; classes[kind].name; kind++)
        if (str_is(name, classes[kind].name) && name.data[0] >= 'a')
            return kind;
    return CLASS_COUNT;
}
