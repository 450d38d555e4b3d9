/* Reads a PRT statement: the server's keywords, the plugin's, and default output attributes. */
#include "spool/devices/settings.h"

#include "lib/parameters.h"
#include "lib/paths.h"
#include "lib/text.h"
#include "spool/devices/trace.h"

#include <string.h>

#define MOST_NAMES 8

#define TEXT FANFOLD_PARAMETER_TEXT
#define FLAG FANFOLD_PARAMETER_FLAG
#define NUMBER(name, help, preset, least, most)                                                    \
    {                                                                                              \
        name, FANFOLD_PARAMETER_NUMBER, help, preset, 0, least, most                               \
    }
#define CHOICE(name, help, preset, words)                                                          \
    {                                                                                              \
        name, FANFOLD_PARAMETER_CHOICE, help, preset, .choices = (words)                           \
    }

static const struct fanfold_parameter keywords[] = {
    {"DRIVER", TEXT, "The plugin, by name or path"},
    {"FSS", TEXT, "The FSS that runs it"},
    CHOICE("MODE", "Every printer is an FSS printer", NULL, "FSS"),
    CHOICE("START", "Start with the server, or be as the operator left it", "YES",
           "YES|NO|LAST|Y|N"),
    {"CLASS", TEXT, "Classes, in order", "*"},
    {"ROUTECDE", TEXT, "Destinations", "LOCAL"},
    {"PRMODE", TEXT, "Process modes"},
    {"FORMS", TEXT, "Forms; the first is mounted", "STD"},
    {"WRITER", TEXT, "Writer name"},
    {"JOBNAME", TEXT, "Job name"},
    {"CREATOR", TEXT, "Owner"},
    {"RANGE", TEXT, "Job numbers", "J1-*"},
    {"LIMIT", TEXT, "Size in records", "0-*"},
    {"PLIM", TEXT, "Size in pages", "0-*"},
    {"WS", TEXT, "Work selection", "(W,R,Q,PRM,LIM/F,UCS,FCB)"},
    CHOICE("CKPTMODE", "What checkpoints go by", "PAGE", "PAGE|SEC|NONE"),
    NUMBER("CKPTPAGE", "Pages between checkpoints", "100", 1, 32767),
    NUMBER("CKPTSEC", "Seconds between checkpoints", "30", 0, 32767),
    NUMBER("NPRO", "Idle seconds before the paper path is run out", "300", 0, 3600),
    {"PRESELCT", FLAG, "Select work while earlier work is in the paper path", "YES"},
    {"PAUSE", FLAG, "Halt after each group", "NO"},
    CHOICE("SETUP", "Whether to wait for the operator at a new set-up", "NOHALT", "HALT|NOHALT"),
    {"SEP", FLAG, "Header and trailer pages", "YES"},
    {"SEPDS", FLAG, "A header page for each data set", "NO"},
    {"MARK", FLAG, "Form marks on the trailer page", "NO"},
    CHOICE("COPYMARK", "When the copy mark changes", "NONE",
           "NONE|DEFAULT|CONSTANT|JOB|DATASET|COPY"),
    CHOICE("SPACE", "Line spacing", "DATASET", "DATASET|SINGLE|DOUBLE|TRIPLE"),
    {"TRACE", TEXT, "FSI functions to trace in the log", "NO"},
    {0},
};

static const struct {
    const char *brief, *keyword;
} short_forms[] = {
    {"Q", "CLASS"}, {"QUEUE", "CLASS"}, {"R", "ROUTECDE"}, {"D", "ROUTECDE"}, {"DEST", "ROUTECDE"},
    {"F", "FORMS"}, {"W", "WRITER"},    {"C", "FCB"},      {"T", "UCS"},      {"O", "FLASH"},
    {"B", "BURST"}, {"K", "SPACE"},     {"LIM", "LIMIT"},  {"PRM", "PRMODE"},
};

const char *settings_keyword(const char *keyword)
{
    for (size_t i = 0; i < G_N_ELEMENTS(short_forms); i++)
        if (g_str_equal(keyword, short_forms[i].brief))
            return short_forms[i].keyword;
    return keyword;
}

bool settings_flag(const struct settings *settings, const char *keyword)
{
    return fanfold_attrs_flag(settings->values, keyword, false);
}

bool settings_starts(const struct settings *settings)
{
    return *fanfold_attrs_get(settings->values, "START") != 'N';
}

static void clear(void *data)
{
    struct settings *settings = data;
    struct criteria *criteria = &settings->criteria;

    fanfold_attrs_free(settings->values);
    fanfold_attrs_free(settings->parameters);
    fanfold_attrs_free(settings->defaults);
    g_free(settings->folder);
    g_free(criteria->printer);
    g_free(criteria->classes);
    g_strfreev(criteria->routes);
    g_strfreev(criteria->prmodes);
    g_strfreev(criteria->forms);
    g_free(criteria->writer);
    g_free(criteria->job_name);
    g_free(criteria->creator);
}

struct settings *settings_ref(struct settings *settings)
{
    return g_atomic_rc_box_acquire(settings);
}

void settings_unref(struct settings *settings)
{
    g_atomic_rc_box_release_full(settings, clear);
}

/* ---- Operands ---- */

static const struct plugin *find_plugin(const struct statement *statement, GError **error)
{
    g_autofree char *driver = NULL;

    for (guint i = 0; i < statement->operands->len; i++) {
        const struct operand *operand = statement->operands->pdata[i];

        if (g_strcmp0(operand->key, "DRIVER") == 0) {
            g_free(driver);
            driver = operand_unquote(operand->value);
        }
    }
    if (!driver) {
        error_set(error, FANFOLD_INVALID, "a printer needs a driver, such as DRIVER=1403");
        return NULL;
    }

    g_autofree char *path =
        paths_names_file(driver) ? g_canonicalize_filename(driver, statement->folder) : NULL;
    return plugins_find(path ?: driver, error);
}

static bool is_default(const struct fanfold_attr_info *attribute)
{
    return attribute && attribute->scope == FANFOLD_ATTR_OUTPUT;
}

static bool refuse(const struct settings *settings, const char *keyword, GError **error)
{
    g_autoptr(GPtrArray) names = g_ptr_array_new_null_terminated(0, NULL, true);
    const struct fanfold_attr_info *attribute;

    for (const struct fanfold_parameter *row = settings->plugin->parameters; row->name; row++)
        g_ptr_array_add(names, (char *)row->name);
    for (const struct fanfold_parameter *row = keywords; row->name; row++)
        g_ptr_array_add(names, (char *)row->name);
    for (size_t i = 0; (attribute = fanfold_attr_table(i)); i++)
        if (is_default(attribute))
            g_ptr_array_add(names, (char *)attribute->name);

    const char *nearest = text_nearest(keyword, (const char *const *)names->pdata);
    if (nearest)
        return fail(error, FANFOLD_INVALID, "a printer has no keyword %s; did you mean %s?",
                    keyword, nearest);
    return fail(error, FANFOLD_INVALID,
                "a printer has no keyword %s; expected one such as CLASS, FORMS or SEP, an output "
                "attribute, or one that `fanfold drivers` lists for %s",
                keyword, settings->plugin->name);
}

static bool apply(struct settings *settings, const struct operand *operand, GError **error)
{
    if (!operand->key)
        return fail(error, FANFOLD_INVALID, "expected KEYWORD=value, not %s", operand->value);

    const char *keyword = settings_keyword(operand->key);
    const struct fanfold_parameter *own = parameters_find(keywords, keyword);
    const struct fanfold_parameter *its = parameters_find(settings->plugin->parameters, keyword);
    struct fanfold_attrs *home = own   ? settings->values
                                 : its ? settings->parameters
                                       : settings->defaults;

    if (!own && !its && !is_default(fanfold_attr_find(keyword)))
        return refuse(settings, keyword, error);
    if (g_str_equal(keyword, "WS") &&
        !criteria_set_order(&settings->criteria, *operand->value ? operand->value : own->preset,
                            error))
        return false;
    if (!*operand->value)
        return succeeded(fanfold_attrs_set_plain(home, keyword, NULL), error);
    if (own || its)
        return parameters_set(home, own ?: its, operand->value, settings->folder, error);
    return attrs_set_operand(home, keyword, operand->value, error);
}

/* ---- What the values mean ---- */

/* Also leaves the value in upper case, for displays. */
static const char *upper_value(struct settings *settings, const char *keyword)
{
    const char *value = fanfold_attrs_get(settings->values, keyword);
    g_autofree char *upper = value ? g_ascii_strup(value, -1) : NULL;

    fanfold_attrs_set_plain(settings->values, keyword, upper);
    return fanfold_attrs_get(settings->values, keyword);
}

static bool read_names(struct settings *settings, const char *keyword, size_t longest, GStrv *names,
                       GError **error)
{
    *names = operand_items(upper_value(settings, keyword), error);
    if (!*names)
        return false;
    if (!**names || g_strv_length(*names) > MOST_NAMES)
        return fail(error, FANFOLD_INVALID, "%s takes 1 to %d names", keyword, MOST_NAMES);
    for (char **name = *names; *name; name++)
        if (strlen(*name) > longest ||
            !g_regex_match_simple("^[-A-Z0-9$#@.:_*?]+$", *name, G_REGEX_RAW, 0))
            return fail(error, FANFOLD_INVALID,
                        "%s takes names of 1 to %zu letters and digits, not '%s'", keyword, longest,
                        *name);
    return true;
}

static bool read_span(struct settings *settings, const char *keyword, struct span *span,
                      GError **error)
{
    const char *text = upper_value(settings, keyword);

    return span_parse(text + (g_str_equal(keyword, "RANGE") && *text == 'J'), span) ||
           fail(error, FANFOLD_INVALID, "%s takes m, m-n or m-*, not %s", keyword, text);
}

static bool read_classes(struct settings *settings, GError **error)
{
    g_auto(GStrv) items = operand_items(upper_value(settings, "CLASS"), error);

    if (!items)
        return false;
    settings->criteria.classes = g_strjoinv("", items);
    return g_regex_match_simple("^([A-Z0-9]+|[*])$", settings->criteria.classes, 0, 0) ||
           fail(error, FANFOLD_INVALID, "CLASS takes letters and digits, as in CLASS=AB, or *");
}

static bool read_trace(struct settings *settings, GError **error)
{
    const char *text = upper_value(settings, "TRACE");

    return g_str_equal(text, "NO") ||
           trace_parse_functions(g_str_equal(text, "YES") ? NULL : text, &settings->trace, error);
}

/* Gives the keyword at fault, or NULL. */
static const char *read_lists(struct settings *settings, GError **error)
{
    struct criteria *criteria = &settings->criteria;
    const char *fss = upper_value(settings, "FSS");

    if (fss && !text_is_name(fss, 8) &&
        !fail(error, FANFOLD_INVALID, "FSS takes a name of 1 to 8 letters and digits"))
        return "FSS";
    if (!read_classes(settings, error))
        return "CLASS";
    if (!read_names(settings, "ROUTECDE", 127, &criteria->routes, error))
        return "ROUTECDE";
    if (!read_names(settings, "PRMODE", 8, &criteria->prmodes, error))
        return "PRMODE";
    if (!read_names(settings, "FORMS", 8, &criteria->forms, error))
        return "FORMS";
    if (!read_span(settings, "LIMIT", &criteria->records, error))
        return "LIMIT";
    if (!read_span(settings, "PLIM", &criteria->pages, error))
        return "PLIM";
    if (!read_span(settings, "RANGE", &criteria->jobs, error))
        return "RANGE";
    return read_trace(settings, error) ? NULL : "TRACE";
}

static void read_rest(struct settings *settings)
{
    struct criteria *criteria = &settings->criteria;
    const struct fanfold_attrs *values = settings->values;
    g_autofree char *order = criteria_order_text(criteria);

    fanfold_attrs_set_plain(settings->values, "WS", order);
    criteria->writer = g_strdup(upper_value(settings, "WRITER"));
    criteria->job_name = g_strdup(upper_value(settings, "JOBNAME"));
    criteria->creator = g_strdup(fanfold_attrs_get(values, "CREATOR"));
    g_strlcpy(criteria->setup.forms, criteria->forms[0], sizeof criteria->setup.forms);
    setup_take(&criteria->setup, settings->defaults);

    settings->spacing = attrs_is(values, "SPACE", "SINGLE")   ? FSI_SPACING_SINGLE
                        : attrs_is(values, "SPACE", "DOUBLE") ? FSI_SPACING_DOUBLE
                        : attrs_is(values, "SPACE", "TRIPLE") ? FSI_SPACING_TRIPLE
                                                              : FSI_SPACING_DATASET;

    /* JES2 has CKPTSEC=0 for "not by time". */
    bool by_time = attrs_is(values, "CKPTMODE", "SEC") && !attrs_is(values, "CKPTSEC", "0");
    settings->checkpoint_mode = by_time                                ? FSI_CHECKPOINT_BY_SECONDS
                                : attrs_is(values, "CKPTMODE", "NONE") ? FSI_CHECKPOINT_NEVER
                                                                       : FSI_CHECKPOINT_BY_PAGES;
    settings->checkpoint_interval =
        fanfold_attrs_number(values, by_time ? "CKPTSEC" : "CKPTPAGE", 0);
}

static bool read_statement(struct settings *settings, const struct statement *statement,
                           GError **error)
{
    criteria_set_order(
        &settings->criteria,
        attrs_get_or(settings->values, "WS", parameters_find(keywords, "WS")->preset), NULL);
    for (guint i = 0; i < statement->operands->len; i++) {
        const struct operand *operand = statement->operands->pdata[i];

        if (!apply(settings, operand, error))
            return statement_blame(statement, operand->key, error);
    }
    if (!fanfold_attrs_get(settings->values, "PRMODE"))
        fanfold_attrs_set_plain(settings->values, "PRMODE",
                                settings->plugin->page_mode ? "(LINE,PAGE)" : "LINE");
    if (!parameters_finish(settings->values, keywords, error) ||
        !parameters_finish(settings->parameters, settings->plugin->parameters, error))
        return statement_blame(statement, NULL, error);

    const char *wrong = read_lists(settings, error);
    if (wrong)
        return statement_blame(statement, wrong, error);
    read_rest(settings);
    return true;
}

struct settings *settings_new(const char *printer, const struct statement *statement,
                              const struct settings *old, GError **error)
{
    const struct plugin *plugin = old ? old->plugin : find_plugin(statement, error);

    if (!plugin) {
        statement_blame(statement, "DRIVER", error);
        return NULL;
    }

    g_autoptr(Settings) settings = g_atomic_rc_box_new0(struct settings);
    *settings = (struct settings){
        .plugin = plugin,
        .values = old ? fanfold_attrs_copy(old->values) : fanfold_attrs_new(),
        .parameters = old ? fanfold_attrs_copy(old->parameters) : fanfold_attrs_new(),
        .defaults = old ? fanfold_attrs_copy(old->defaults) : fanfold_attrs_new(),
        .folder = g_strdup(old ? old->folder : statement->folder),
        .criteria.printer = g_strdup(printer),
    };
    return read_statement(settings, statement, error) ? g_steal_pointer(&settings) : NULL;
}

char *settings_pin(const struct settings *settings, const struct operand *operand)
{
    const char *keyword = operand->key;
    const struct fanfold_parameter *its = parameters_find(settings->plugin->parameters, keyword);
    const char *value = fanfold_attrs_get(settings->parameters, keyword);

    if (g_str_equal(keyword, "WS"))
        return g_strdup(fanfold_attrs_get(settings->values, keyword));
    if (g_str_equal(keyword, "DRIVER") &&
        paths_names_file(fanfold_attrs_get(settings->values, keyword)))
        return operand_quote(settings->plugin->path);
    if (value && *operand->value && its && its->type == FANFOLD_PARAMETER_PATH)
        return *value == '(' ? g_strdup(value) : operand_quote(value);
    return g_strdup(operand->value);
}

static void add_item(GPtrArray *items, const char *keyword, const char *value)
{
    if (value)
        g_ptr_array_add(items, g_strconcat(keyword, "=", value, NULL));
}

void settings_describe(const struct settings *settings, GPtrArray *items)
{
    const char *name;

    for (const struct fanfold_parameter *row = keywords; row->name; row++)
        add_item(items, row->name, fanfold_attrs_get(settings->values, row->name));
    for (const struct fanfold_parameter *row = settings->plugin->parameters; row->name; row++) {
        const char *value = fanfold_attrs_get(settings->parameters, row->name);

        add_item(items, row->name, value && row->flags & FANFOLD_PARAMETER_SECRET ? "****" : value);
    }
    for (size_t i = 0; (name = fanfold_attrs_name(settings->defaults, i)); i++)
        add_item(items, name, fanfold_attrs_get(settings->defaults, name));
}
