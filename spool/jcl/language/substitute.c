/* Symbol substitution. */
#include "spool/jcl/language/substitute.h"

#include "spool/jcl/language/scanner.h"

#include <fanfold/symbols.h>

#define MOST_DEPTH 16
#define MOST_REPLACEMENTS 10000

/* The value of the symbol whose ampersand is at `text`, or NULL. `*used` is the length of its
 * name with the ampersand, and with the period that may end it. */
static const char *symbol_at(const char *text, size_t length, const char *marks,
                             const struct symbol_source *symbols, size_t *used)
{
    char name[FANFOLD_SYMBOL_MOST_NAME + 1];
    size_t size = 0;

    for (; size + 1 < length; size++) {
        char character = text[size + 1];
        if (!g_ascii_isalnum(character) && !(character && strchr(marks, character)))
            break;
        if (size == FANFOLD_SYMBOL_MOST_NAME)
            return NULL;
        name[size] = character;
    }
    name[size] = '\0';
    *used = 1 + size + (size + 1 < length && text[size + 1] == '.');
    return size > 0 ? symbols->find(symbols->context, name) : NULL;
}

/* Takes "(start:length)" after a name, as system symbols have it: &LYR4(3:2). A start below 0
 * counts from the end. Gives the part, or NULL if there is no such notation at `text`. */
static char *substring(const char *value, const char *text, size_t length, size_t *used)
{
    g_autofree char *notation = g_strndup(text, MIN(length, 12));
    long size = g_utf8_strlen(value, -1);
    char *end;

    if (notation[0] != '(')
        return NULL;
    long start = strtol(notation + 1, &end, 10);
    long count = *end == ':' ? strtol(end + 1, &end, 10) : -1;
    if (*end != ')' || start == 0 || count < 0)
        return NULL;

    *used += (size_t)(end - notation) + 1 + (end[1] == '.');
    start = CLAMP(start < 0 ? size + start : start - 1, 0, size);
    return g_utf8_substring(value, start, MIN(start + count, size));
}

static char *value_at(const char *text, size_t length, const char *marks,
                      const struct symbol_source *symbols, size_t *used)
{
    const char *value = symbol_at(text, length, marks, symbols, used);

    if (!value)
        return NULL;
    char *part =
        text[*used - 1] == '.' ? NULL : substring(value, text + *used, length - *used, used);
    return part ? part : g_strdup(value);
}

/* ---- Statements ---- */

struct expansion {
    const struct symbol_source *symbols;
    GString *out;
    GArray *origins;
    unsigned origin, replacements;
    bool quoted;       /* inside apostrophes that the statement itself has */
    bool quotes_open;  /* symbols count inside them */
    size_t keyword;    /* where the operand that is under way starts in `out` */
    unsigned brackets; /* open parentheses */
};

static bool opens_quotes(const char *operand)
{
    static const char *const keywords[] = {"PARM", "ACCT", "PATH", "AMP", "SUBSYS", NULL};
    g_autofree char *keyword = g_strndup(operand, strcspn(operand, ".="));

    return g_strv_contains(keywords, keyword);
}

static void emit(struct expansion *expansion, const char *text, size_t length)
{
    g_string_append_len(expansion->out, text, (gssize)length);
    if (!expansion->origins)
        return;

    GArray *origins = g_array_set_size(expansion->origins, expansion->origins->len + length);
    for (size_t i = origins->len - length; i < origins->len; i++)
        g_array_index(origins, unsigned, i) = expansion->origin;
}

static void follow_syntax(struct expansion *expansion, char character, bool after_symbol)
{
    if (character == '\'') {
        expansion->quoted = !expansion->quoted;
        if (expansion->quoted)
            expansion->quotes_open =
                after_symbol || opens_quotes(expansion->out->str + expansion->keyword);
    } else if (expansion->quoted) {
        return;
    } else if (character == '(') {
        expansion->brackets++;
    } else if (character == ')' && expansion->brackets > 0) {
        expansion->brackets--;
    } else if (character == ',' && expansion->brackets == 0) {
        expansion->keyword = expansion->out->len;
    }
}

static bool expand(struct expansion *expansion, const char *text, unsigned depth, GError **error)
{
    size_t length = strlen(text);
    bool after_symbol = false;

    for (size_t at = 0, used; at < length; at += used) {
        g_autofree char *value = NULL;

        if (depth == 0)
            expansion->origin = at;
        if (text[at] == '&' && (!expansion->quoted || expansion->quotes_open))
            value = value_at(text + at, length - at, "@#$", expansion->symbols, &used);

        if (!value) {
            /* The statement's own characters go one by one, for their syntax and their origins. */
            used = text[at] == '&' ? 1 + (text[at + 1] == '&')
                   : depth         ? strcspn(text + at, "&")
                                   : 1;
            emit(expansion, text + at, used);
            if (depth == 0)
                follow_syntax(expansion, text[at], after_symbol);
        } else if (depth == MOST_DEPTH || ++expansion->replacements > MOST_REPLACEMENTS) {
            return fail(error, FANFOLD_LIMIT,
                        "%.*s grows without end (the limit is %d symbols within one another): "
                        "give it a value that does not lead back to it",
                        (int)used, text + at, MOST_DEPTH);
        } else if (!expand(expansion, value, depth + 1, error)) {
            return false;
        }
        after_symbol = value != NULL;

        if (expansion->out->len > JCL_MOST_OPERAND_BYTES)
            return fail(error, FANFOLD_LIMIT,
                        "with their symbols the parameters pass the limit of 8,194 characters: "
                        "shorten the values");
    }
    return true;
}

bool substitute_operands(const char *text, const struct symbol_source *symbols, GString *out,
                         GArray *origins, size_t *place, GError **error)
{
    struct expansion expansion = {symbols, out, origins, .keyword = out->len};
    bool expanded = expand(&expansion, text, 0, error);

    *place = expansion.origin;
    return expanded;
}

/* ---- Data ---- */

bool substitute_record(const char *text, size_t length, const struct symbol_source *symbols,
                       GString *out)
{
    size_t start = out->len;
    long shift = 0; /* how far to the right of its column the next character would be */
    bool changed = false;

    if (!memchr(text, '&', length))
        return false;
    for (size_t at = 0, used; at < length; at += used) {
        g_autofree char *value =
            text[at] == '&' ? value_at(text + at, length - at, "@#$_", symbols, &used) : NULL;

        if (value) {
            g_string_append(out, value);
            shift += g_utf8_strlen(value, -1) - (long)used;
            changed = true;
        } else if (text[at] == ' ') {
            for (used = 1; at + used < length && text[at + used] == ' ';)
                used++;
            /* One blank parts words; only a wider gap is there to line something up. */
            long blanks = used == 1 ? 1 : MAX((long)used - shift, 1);
            shift += blanks - (long)used;
            while (blanks-- > 0)
                g_string_append_c(out, ' ');
        } else {
            used = text[at] == '&' && at + 1 < length && text[at + 1] == '&' ? 2 : 1;
            g_string_append_len(out, text + at, (gssize)used);
        }
    }
    if (!changed)
        g_string_truncate(out, start);
    return changed;
}

/* ---- System symbols ---- */

void substitute_add_system_symbols(GHashTable *symbols, const char *system)
{
    static const char *const clock[][2] = {
        {"YYMMDD", "%y%m%d"}, {"HHMMSS", "%H%M%S"}, {"YR2", "%y"}, {"YR4", "%Y"}, {"MON", "%m"},
        {"DAY", "%d"},        {"JDAY", "%j"},       {"HR", "%H"},  {"MIN", "%M"}, {"SEC", "%S"},
    };
    static const char *const days[] = {"MON", "TUE", "WED", "THU", "FRI", "SAT", "SUN"};
    g_autoptr(GDateTime) local = g_date_time_new_now_local();
    g_autoptr(GDateTime) utc = g_date_time_to_utc(local);

    for (int is_local = 0; is_local <= 1; is_local++) {
        GDateTime *now = is_local ? local : utc;
        const char *prefix = is_local ? "L" : "";

        for (size_t i = 0; i < G_N_ELEMENTS(clock); i++)
            g_hash_table_insert(symbols, g_strconcat(prefix, clock[i][0], NULL),
                                g_date_time_format(now, clock[i][1]));
        g_hash_table_insert(symbols, g_strconcat(prefix, "WDAY", NULL),
                            g_strdup(days[g_date_time_get_day_of_week(now) - 1]));
    }
    g_hash_table_insert(symbols, g_strdup("SYSNAME"), g_strdup(system));
    g_hash_table_insert(symbols, g_strdup("SYSPLEX"), g_strdup("LOCAL"));
    g_hash_table_insert(symbols, g_strdup("SYSCLONE"),
                        g_strdup(system + MAX(strlen(system), 2) - 2));
}
