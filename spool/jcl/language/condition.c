/* Checks and evaluates IF and COND, in one pass that serves both. */
#include "spool/jcl/language/condition.h"

#include "lib/operands.h"

#define MOST_BRACKETS 32
#define MOST_COND_TESTS 8

enum order {
    LESS = 1 << 0,
    EQUAL = 1 << 1,
    GREATER = 1 << 2
};

/* Longer spellings come first. "¬" has been turned into "^". */
static const struct comparison {
    const char *word, *sign;
    unsigned orders;
} comparisons[] = {
    {"GE", ">=", GREATER | EQUAL},
    {"LE", "<=", LESS | EQUAL},
    {"NE", "^=", LESS | GREATER},
    {"NG", "^>", LESS | EQUAL},
    {"NL", "^<", GREATER | EQUAL},
    {"GT", ">", GREATER},
    {"LT", "<", LESS},
    {"EQ", "=", EQUAL},
};

static bool compare(const struct comparison *comparison, int left, int right)
{
    return comparison->orders & (left < right ? LESS : left == right ? EQUAL : GREATER);
}

static bool read_code(const char *text, int *code, GError **error)
{
    guint64 number;

    if (!g_ascii_string_to_unsigned(text, 10, 0, MOST_RETURN_CODE, &number, NULL))
        return fail(error, FANFOLD_INVALID, "'%s' is no return code: give 0 to 4095", text);
    *code = (int)number;
    return true;
}

/* The steps from `*first` to before `*end` that have outcomes: those named, or with NULL all. */
static bool find_steps(const struct step_history *history, const char *name, unsigned *first,
                       unsigned *end, GError **error)
{
    unsigned last = 0;

    *first = 0;
    if (name && !history->find(history->context, name, first, &last))
        return fail(error, FANFOLD_INVALID,
                    "no step before this one is named %s: name an earlier step, as STEP or "
                    "STEP.PROCSTEP",
                    name);
    *end = !history->outcomes ? 0 : name ? last + 1 : history->count;
    return true;
}

/* The highest return code and the latest abend of those steps. */
static bool sum_up(const struct step_history *history, const char *name, struct step_outcome *sum,
                   GError **error)
{
    unsigned first, end;

    *sum = (struct step_outcome){0};
    if (!find_steps(history, name, &first, &end, error))
        return false;
    for (unsigned i = first; i < end; i++) {
        const struct step_outcome *outcome = &history->outcomes[i];
        sum->ran |= outcome->ran;
        sum->code = MAX(sum->code, outcome->code);
        if (*outcome->abend)
            g_strlcpy(sum->abend, outcome->abend, sizeof sum->abend);
    }
    return true;
}

/* ---- IF ---- */

struct parser {
    const char *at;
    const char *token; /* the start of what was last looked at */
    const struct step_history *history;
    bool expects_abend;
    unsigned depth;
};

static size_t word_length(struct parser *parser)
{
    parser->at += strspn(parser->at, " ");
    parser->token = parser->at;
    return strspn(parser->at, "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789@#$.");
}

static char *take_word(struct parser *parser)
{
    size_t length = word_length(parser);

    parser->at += length;
    return g_strndup(parser->token, length);
}

static bool take(struct parser *parser, const char *word, const char *sign)
{
    size_t length = word_length(parser);

    if (word && length == strlen(word) && g_str_has_prefix(parser->at, word))
        parser->at += length;
    else if (g_str_has_prefix(parser->at, sign))
        parser->at += strlen(sign);
    else
        return false;
    return true;
}

static const struct comparison *take_comparison(struct parser *parser)
{
    for (size_t i = 0; i < G_N_ELEMENTS(comparisons); i++)
        if (take(parser, comparisons[i].word, comparisons[i].sign))
            return &comparisons[i];
    return NULL;
}

static bool is_abend_code(const char *text)
{
    return (text[0] == 'S' && strlen(text) == 4 && strspn(text + 1, "0123456789ABCDEF") == 3) ||
           (text[0] == 'U' && strlen(text) == 5 && strspn(text + 1, "0123456789") == 4);
}

/* RC > 4, STEP.ABEND, STEP.PROCSTEP.RUN = FALSE, ABENDCC = S806 */
static bool read_test(struct parser *parser, bool *value, GError **error)
{
    static const char *const keywords[] = {"RC", "ABEND", "ABENDCC", "RUN", NULL};
    g_autofree char *subject = take_word(parser);
    char *period = strrchr(subject, '.');
    const char *keyword = period ? period + 1 : subject;
    struct step_outcome sum;
    int code;

    if (!g_strv_contains(keywords, keyword))
        return fail(error, FANFOLD_INVALID, "expected RC, ABEND, ABENDCC or STEP.RUN here");
    if (period)
        *period = '\0';
    if (!sum_up(parser->history, period ? subject : NULL, &sum, error))
        return false;

    const struct comparison *comparison = take_comparison(parser);
    g_autofree char *object = comparison ? take_word(parser) : g_strdup("TRUE");
    if (g_str_equal(keyword, "RC")) {
        if (!comparison)
            return fail(error, FANFOLD_INVALID, "RC needs a comparison, such as RC = 0");
        if (!read_code(object, &code, error))
            return false;
        /* A step that did not run to its end has no code to compare. */
        *value = (!period || (sum.ran && !*sum.abend)) && compare(comparison, sum.code, code);
        return true;
    }

    parser->expects_abend = true;
    if (g_str_equal(keyword, "ABENDCC")) {
        if (!is_abend_code(object))
            return fail(error, FANFOLD_INVALID, "compare ABENDCC with a code like S0C4 or U0016");
        *value = g_str_equal(sum.abend, object);
    } else if (g_str_equal(object, "TRUE") || g_str_equal(object, "FALSE")) {
        *value = (g_str_equal(keyword, "RUN") ? sum.ran : *sum.abend != '\0') == (*object == 'T');
    } else {
        return fail(error, FANFOLD_INVALID, "compare %s with TRUE or FALSE", keyword);
    }
    if (comparison)
        *value = compare(comparison, *value, true);
    return true;
}

/* AND and OR rank alike, and go from left to right. */
static bool read_expression(struct parser *parser, bool *value, GError **error)
{
    bool both = false;

    *value = false;
    do {
        bool negated = false, term;

        while (take(parser, "NOT", "^"))
            negated = !negated;
        if (!take(parser, NULL, "(")) {
            if (!read_test(parser, &term, error))
                return false;
        } else {
            if (++parser->depth > MOST_BRACKETS)
                return fail(error, FANFOLD_LIMIT, "parentheses nest 32 deep at most");
            if (!read_expression(parser, &term, error))
                return false;
            if (!take(parser, NULL, ")"))
                return fail(error, FANFOLD_INVALID, "expected &, | or ) here");
            parser->depth--;
        }
        term ^= negated;
        *value = both ? *value && term : *value || term;
        both = take(parser, "AND", "&");
    } while (both || take(parser, "OR", "|"));
    return true;
}

bool condition_if(const char *expression, const struct step_history *history,
                  struct verdict *verdict, size_t *place, GError **error)
{
    g_autoptr(GString) text = g_string_new(expression);

    /* The not sign takes two bytes, and so does what stands for it: offsets stay right. */
    g_string_replace(text, "¬", " ^", 0);
    g_strdelimit(text->str, "!", '^');

    struct parser parser = {.at = text->str, .history = history};
    bool read = read_expression(&parser, &verdict->holds, error);
    if (read && *parser.at)
        read = fail(error, FANFOLD_INVALID, "expected &, | or THEN here");
    *place = (size_t)(parser.token - text->str);
    verdict->expects_abend = parser.expects_abend;
    return read;
}

/* ---- COND ---- */

static bool read_cond_test(char **items, const struct step_history *history, bool *met,
                           GError **error)
{
    const struct comparison *comparison = NULL;
    unsigned count = g_strv_length(items), first, end;
    int code;

    for (size_t i = 0; count >= 2 && i < G_N_ELEMENTS(comparisons); i++)
        if (g_str_equal(items[1], comparisons[i].word))
            comparison = &comparisons[i];
    if (!comparison || count > 3)
        return fail(error, FANFOLD_INVALID,
                    "a COND test is (code,operator) or (code,operator,step), with GT, GE, EQ, LT, "
                    "LE or NE");
    if (!read_code(items[0], &code, error) || !find_steps(history, items[2], &first, &end, error))
        return false;

    for (unsigned i = first; i < end; i++) {
        const struct step_outcome *outcome = &history->outcomes[i];
        *met |= outcome->ran && !*outcome->abend && compare(comparison, code, outcome->code);
    }
    return true;
}

/* The tests of COND=(4,LT), COND=((4,LT),(8,EQ,A),EVEN) or COND=ONLY. */
static GPtrArray *split_cond(const char *cond, GError **error)
{
    bool list = cond[0] == '(' && !g_ascii_isdigit(cond[1]) && g_str_has_suffix(cond, ")");
    g_autofree char *tests = list ? g_strndup(cond + 1, strlen(cond) - 2) : g_strdup(cond);

    return operands_parse(tests, NULL, error);
}

bool condition_cond(const char *cond, const struct step_history *history, bool abend_expected,
                    bool *runs, GError **error)
{
    g_autoptr(GPtrArray) tests = cond ? split_cond(cond, error) : g_ptr_array_new();
    bool even = false, only = false, met = false;
    struct step_outcome sum;

    if (!tests || !sum_up(history, NULL, &sum, error))
        return false;
    if (tests->len > MOST_COND_TESTS)
        return fail(error, FANFOLD_LIMIT, "COND has 8 tests at most: use IF for more");

    for (unsigned i = 0; i < tests->len; i++) {
        const char *test = ((struct operand *)tests->pdata[i])->value;

        if (g_str_equal(test, "EVEN")) {
            even = true;
        } else if (g_str_equal(test, "ONLY")) {
            only = true;
        } else {
            g_auto(GStrv) items = operand_items(test, error);
            if (!items || !read_cond_test(items, history, &met, error))
                return false;
        }
    }
    *runs = !met && (*sum.abend ? even || only || abend_expected : !only);
    return true;
}
