#include "lib/split/separators.h"

#include "lib/text.h"

#include <string.h>

#define MOST_LINE 1024 /* no separator is wider, and a pattern's time grows with the line */

/* JES2 of MVS 3.8j: one line, in fixed columns. Later releases have five digits. */
#define MVS_LINE(word)                                                                             \
    "^ ?\\*{4}(?<class>[A-Z0-9]) +(?:" word ") +(?<jobid>(?:JOB|STC|TSU) *\\d+) +(?<jobname>\\S+)" \
    "(?: +(?<programmer>.*?) *ROOM (?<room>.{4}).* SYS (?<system>.{1,4}))?.*\\*{4}$"

#define ZOS_FIELDS                                                                                 \
    "^ *\\* (?:JOBID: +(?<jobid>\\S+)|JOB NAME: +(?<jobname>\\S+)|SYSOUT CLASS: +(?<class>\\w)|"   \
    "NAME:(?<programmer>.*)|ROOM:(?<room>.*)|SYSTEM(?: ID)?:(?<system>.*)|TITLE:(?<title>.*)|"     \
    "BUILDING:(?<building>.*)|DEPARTMENT:(?<dept>.*)) *\\*$"

#define VM_FIELDS                                                                                  \
    "^ *SPOOL +FILE +(?:NAME +TYPE +(?<jobname>\\S+)|ID +(?<jobid>\\d+)|CLASS +(?<class>\\w)\\b)"

static const struct builtin {
    struct separator_settings patterns;
    struct separator_kind kind;
} builtins[] = {
    {{"MVS", MVS_LINE("START|CONT"), MVS_LINE("END")}, {.lead = "**", .end_is_last = true}},
    {{"ZOS", "^ *(?:\\*{2,}(?:START|CONT)){4,}\\*+$", "^ *(?:\\*{2,}END){4,}\\*+$", ZOS_FIELDS},
     {.lead = "**"}},
    {{"VM", "^ *LOCATION +USERID +(?:(?<system>\\S+) +)?(?<programmer>\\S+)", NULL, VM_FIELDS},
     {.lead = "LOCATION", .two_headers = true}},
};

/* A pattern's named groups, and the attributes that they give. */
static const struct {
    const char *group;
    const char *attribute;
} groups[] = {
    {"jobname", "JOBNAME"},       {"jobid", "ORIGINID"},    {"class", "CLASS"},
    {"programmer", "PROGRAMMER"}, {"room", "ROOM"},         {"system", "SYSTEM"},
    {"title", "TITLE"},           {"building", "BUILDING"}, {"dept", "DEPT"},
};

struct separators {
    struct separator_kind kinds[1 + G_N_ELEMENTS(builtins)];
    size_t count;
};

static bool is_group(const char *name)
{
    for (size_t i = 0; i < G_N_ELEMENTS(groups); i++)
        if (g_str_equal(groups[i].group, name))
            return true;
    return false;
}

/* A mistyped name would be a fact that is silently not read. */
static bool check_groups(const char *pattern, GError **error)
{
    g_autoptr(GRegex) named = g_regex_new("\\(\\?P?<(\\w+)>", 0, 0, NULL);
    g_autoptr(GMatchInfo) match = NULL;

    for (g_regex_match(named, pattern, 0, &match); g_match_info_matches(match);
         g_match_info_next(match, NULL)) {
        g_autofree char *name = g_match_info_fetch(match, 1);
        if (!is_group(name))
            return fail(error, FANFOLD_INVALID,
                        "the pattern '%s' has a group '%s': name it jobname, jobid, class, "
                        "programmer, room, system, title, building or dept",
                        pattern, name);
    }
    return true;
}

static bool compile(const char *pattern, GRegex **regex, GError **error)
{
    g_autoptr(GError) cause = NULL;

    if (!pattern)
        return true;
    *regex = g_regex_new(pattern, G_REGEX_OPTIMIZE, 0, &cause);
    if (!*regex)
        return fail(error, FANFOLD_INVALID, "%s", cause->message);
    return check_groups(pattern, error);
}

static bool add_kind(struct separators *separators, const struct separator_settings *patterns,
                     struct separator_kind model, GError **error)
{
    struct separator_kind *kind = &separators->kinds[separators->count++];

    *kind = model;
    return compile(patterns->start, &kind->start, error) &&
           compile(patterns->end, &kind->end, error) &&
           compile(patterns->fields, &kind->fields, error);
}

static bool check_settings(const struct separator_settings *settings, GError **error)
{
    g_auto(GStrv) known = g_strsplit(SEPARATOR_KINDS, "|", 0);
    g_autofree char *kinds = g_ascii_strup(settings->kinds, -1);

    if (!g_strv_contains((const char *const *)known, kinds))
        return fail(error, FANFOLD_INVALID, "unknown separators '%s': use one of " SEPARATOR_KINDS,
                    settings->kinds);
    if (settings->fields && !settings->start && !settings->end)
        return fail(error, FANFOLD_INVALID,
                    "a pattern for fields needs one for the start or the end of a job");
    return true;
}

struct separators *separators_new(const struct separator_settings *settings, GError **error)
{
    g_autoptr(Separators) separators = g_new0(struct separators, 1);

    if (!check_settings(settings, error) ||
        ((settings->start || settings->end) &&
         !add_kind(separators, settings, (struct separator_kind){0}, error)))
        return NULL;
    for (size_t i = 0; i < G_N_ELEMENTS(builtins); i++) {
        bool wanted = g_ascii_strcasecmp(settings->kinds, "AUTO") == 0 ||
                      g_ascii_strcasecmp(settings->kinds, builtins[i].patterns.kinds) == 0;
        if (wanted && !add_kind(separators, &builtins[i].patterns, builtins[i].kind, error))
            return NULL;
    }
    return g_steal_pointer(&separators);
}

void separators_free(struct separators *separators)
{
    if (!separators)
        return;
    for (size_t i = 0; i < separators->count; i++) {
        g_clear_pointer(&separators->kinds[i].start, g_regex_unref);
        g_clear_pointer(&separators->kinds[i].end, g_regex_unref);
        g_clear_pointer(&separators->kinds[i].fields, g_regex_unref);
    }
    g_free(separators);
}

/* "JOB   42" and "0042" are JOB00042. */
static char *standard_job_id(const char *text)
{
    size_t letters = strspn(text, G_CSET_A_2_Z);
    const char *digits = text + letters + strspn(text + letters, " ");
    guint64 number;

    if ((letters != 0 && letters != 3) ||
        !g_ascii_string_to_unsigned(digits, 10, 0, 9999999, &number, NULL))
        return text_to_name(text, "");
    if (number > 99999)
        return g_strdup_printf("%c%07u", letters ? text[0] : 'J', (unsigned)number);
    return g_strdup_printf("%.3s%05u", letters ? text : "JOB", (unsigned)number);
}

static char *value_for(const char *attribute, const char *text)
{
    if (g_str_equal(attribute, "JOBNAME"))
        return text_to_name(text, "");
    if (g_str_equal(attribute, "ORIGINID"))
        return standard_job_id(text);

    g_autofree char *printable = text_printable(text, -1);
    return g_utf8_substring(printable, 0, MIN(g_utf8_strlen(printable, -1), 60));
}

/* A value that its attribute cannot have is left out: it is still on the page. */
static void take_facts(const GMatchInfo *match, struct fanfold_attrs *facts)
{
    for (size_t i = 0; i < G_N_ELEMENTS(groups); i++) {
        g_autofree char *text = g_match_info_fetch_named(match, groups[i].group);
        if (!text || !*g_strstrip(text) || fanfold_attrs_get(facts, groups[i].attribute))
            continue;
        g_autofree char *value = value_for(groups[i].attribute, text);
        if (*value)
            fanfold_attrs_set(facts, groups[i].attribute, value);
    }
}

/* Makes `*facts` if it is NULL and the line matches. */
static bool match_line(const GRegex *regex, const char *text, size_t length,
                       struct fanfold_attrs **facts)
{
    g_autoptr(GMatchInfo) match = NULL;

    if (!regex || length == 0 || length > MOST_LINE ||
        !g_regex_match_full(regex, text, (gssize)length, 0, 0, &match, NULL))
        return false;
    if (!*facts)
        *facts = fanfold_attrs_new();
    take_facts(match, *facts);
    return true;
}

/* This spares nearly every line of a listing the patterns. */
static bool may_match(const struct separator_kind *kind, const char *text, size_t length)
{
    const char *lead = kind->lead;

    return !lead ||
           (text[0] == lead[0] && length >= strlen(lead) && memcmp(text, lead, strlen(lead)) == 0);
}

enum separator_role separators_match(const struct separators *separators, const char *text,
                                     size_t length, const struct separator_kind **kind,
                                     struct fanfold_attrs **facts)
{
    size_t indent = 0;

    while (indent < length && text[indent] == ' ')
        indent++;
    for (size_t i = 0; i < separators->count && indent < length; i++) {
        *kind = &separators->kinds[i];
        if (!may_match(*kind, text + indent, length - indent))
            continue;
        if (match_line((*kind)->start, text, length, facts))
            return SEPARATOR_START;
        if (match_line((*kind)->end, text, length, facts))
            return SEPARATOR_END;
    }
    return SEPARATOR_NONE;
}

void separators_read(const struct separator_kind *kind, const char *text, size_t length,
                     struct fanfold_attrs *facts)
{
    match_line(kind->fields, text, length, &facts);
}
