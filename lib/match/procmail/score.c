#include "match/procmail/score.h"

#include <stdlib.h>

enum { FRACTION_BITS = 52, NEWTON_STEPS = 64 };

bool weight_read(str text, struct weight *weight)
{
    char copy[128] = {0}, *caret, *end;
    size_t len = 0;
    for (size_t i = 0; i < text.len && len + 1 < sizeof copy; i++)
        if (!is_blank(text.data[i]))
            copy[len++] = text.data[i];
    weight->worth = strtod(copy, &caret);
    if (caret == copy || *caret != '^')
        return false;
    weight->exponent = strtod(caret + 1, &end);
    return end != caret + 1 && !*end && weight->worth > -1e30 && weight->worth < 1e30 &&
           weight->exponent > -1e30 && weight->exponent < 1e30;
}

/* Each match is worth the one before times the exponent. An empty match repeats without end. */
bool weighing_count(struct rc_search *search, bool is_empty)
{
    struct weighing *weighing = (struct weighing *)search;
    const double worth = weighing->weight.worth, exponent = weighing->weight.exponent,
                 next = worth * exponent;
    *weighing->total += worth;
    if (is_empty && exponent > 0 && exponent < 1)
        *weighing->total += next / (1 - exponent);
    else if (is_empty && exponent >= 1 && next != 0)
        *weighing->total += next < 0 ? -INFINITE_SCORE : INFINITE_SCORE;
    weighing->weight.worth = next;
    const bool is_negligible = next == 0 || (next * next < worth * worth && worth * worth < 1);
    return !is_negligible && *weighing->total > -INFINITE_SCORE &&
           *weighing->total < INFINITE_SCORE;
}

static double square_root(double value)
{
    double root = (1 + value) / 2;
    for (int i = 0; i < NEWTON_STEPS; i++)
        root = (root + value / root) / 2;
    return root;
}

/* Loading libm for pow would slow every delivery. */
static double power(double base, double exponent)
{
    const uint32_t whole = exponent < INFINITE_SCORE ? (uint32_t)exponent : INT32_MAX;
    double result = 1, factor = base, fraction = exponent - whole;
    for (uint32_t bits = whole; bits; bits /= 2) {
        result *= bits % 2 ? factor : 1;
        factor *= factor;
    }
    for (int i = 0; i < FRACTION_BITS && fraction > 0; i++) {
        base = square_root(base);
        fraction *= 2;
        result *= fraction >= 1 ? base : 1;
        fraction -= fraction >= 1;
    }
    return result;
}

double weight_of_ratio(struct weight weight, double dividend, double divisor)
{
    const bool is_inverted = weight.exponent < 0;
    if (weight.worth == 0)
        return 0;
    if ((is_inverted ? dividend : divisor) == 0)
        return weight.worth < 0 ? -INFINITE_SCORE : INFINITE_SCORE;
    return weight.worth * (is_inverted ? power(divisor / dividend, -weight.exponent)
                                       : power(dividend / divisor, weight.exponent));
}

long score_rounded(double total)
{
    if (total >= INFINITE_SCORE || total <= -INFINITE_SCORE)
        return total > 0 ? INT32_MAX : -INT32_MAX;
    return total > 0 && total < 1 ? 1 : (long)total;
}
