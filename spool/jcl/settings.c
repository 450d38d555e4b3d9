/* The configuration of the reader and the initiators. */
#include "spool/jcl/settings.h"

#include "lib/symbols.h"

#define DEFAULT_INITIATORS 4
#define MOST_INITIATORS 999

#define FLAG FANFOLD_PARAMETER_FLAG
#define NUMBER FANFOLD_PARAMETER_NUMBER
#define PATH FANFOLD_PARAMETER_PATH
#define TEXT FANFOLD_PARAMETER_TEXT
#define REQUIRED FANFOLD_PARAMETER_REQUIRED

const char *const jcl_statements[] = {"INTRDR",   "JOBCLASS", "INIT",   "PROGRAMS",
                                      "DATASETS", "PROCLIB",  "SYMDEF", NULL};

char job_class_named(const char *name)
{
    if (g_ascii_strcasecmp(name, "STC") == 0)
        return CLASS_STARTED_TASK;
    if (g_ascii_strcasecmp(name, "TSU") == 0)
        return CLASS_TSO;
    return g_ascii_isalnum(*name) && !name[1] ? g_ascii_toupper(*name) : 0;
}

char *job_class_name(char class)
{
    return class == CLASS_STARTED_TASK ? g_strdup("STC")
           : class == CLASS_TSO        ? g_strdup("TSU")
                                       : g_strndup(&class, 1);
}

/* Leaves `*class` as it is if the keyword is absent. */
static bool read_class(const struct statement *statement, const struct fanfold_attrs *values,
                       const char *keyword, char *class, GError **error)
{
    const char *value = fanfold_attrs_get(values, keyword);

    if (value && (!g_ascii_isalnum(*value) || value[1])) {
        error_set(error, FANFOLD_INVALID, "%s=%s: a class is one of A-Z and 0-9", keyword, value);
        return statement_blame(statement, keyword, error);
    }
    if (value)
        *class = g_ascii_toupper(*value);
    return true;
}

bool reader_settings_change(struct reader_settings *reader, const struct statement *statement,
                            GError **error)
{
    static const struct fanfold_parameter keywords[] = {
        {"BATCH", FLAG},
        {"HOLD", FLAG},
        {"CLASS", TEXT},
        {"MSGCLASS", TEXT},
        {"PRTYINC", NUMBER, .most = 15},
        {"PRTYLIM", NUMBER, .most = 15},
        {NULL},
    };
    g_autoptr(FanfoldAttrs) values = statement_read(statement, keywords, NULL, error);
    char class = reader->class, msgclass = reader->msgclass;

    if (!values || !read_class(statement, values, "CLASS", &class, error) ||
        !read_class(statement, values, "MSGCLASS", &msgclass, error))
        return false;
    reader->class = class;
    reader->msgclass = msgclass;
    reader->batch = fanfold_attrs_flag(values, "BATCH", reader->batch);
    reader->hold = fanfold_attrs_flag(values, "HOLD", reader->hold);
    reader->priority_increment =
        fanfold_attrs_number(values, "PRTYINC", reader->priority_increment);
    reader->priority_limit = fanfold_attrs_number(values, "PRTYLIM", reader->priority_limit);
    return true;
}

bool class_settings_change(struct jcl_settings *settings, char name,
                           const struct statement *statement, GError **error)
{
    static const struct fanfold_parameter keywords[] = {
        {"QHELD", FLAG}, {"MSGCLASS", TEXT}, {NULL}};
    g_autoptr(FanfoldAttrs) values = statement_read(statement, keywords, NULL, error);
    struct class_settings *class = &settings->classes[(int)name];
    char msgclass = class->msgclass;

    if (!values || !read_class(statement, values, "MSGCLASS", &msgclass, error))
        return false;
    if (msgclass && g_ascii_isalnum(name)) {
        error_set(error, FANFOLD_INVALID,
                  "MSGCLASS is for STC and TSU; for batch jobs give it on INTRDR");
        return statement_blame(statement, "MSGCLASS", error);
    }
    class->msgclass = msgclass;
    class->held = fanfold_attrs_flag(values, "QHELD", class->held);
    return true;
}

bool initiator_change(struct initiator *initiator, const struct statement *statement,
                      GError **error)
{
    static const struct fanfold_parameter keywords[] = {
        {"CLASS", TEXT}, {"C", TEXT}, {"START", FLAG}, {NULL}};
    g_autoptr(FanfoldAttrs) values = statement_read(statement, keywords, NULL, error);

    if (!values)
        return false;

    const char *keyword = fanfold_attrs_get(values, "C") ? "C" : "CLASS";
    g_autoptr(GString) classes =
        g_string_new(fanfold_attrs_get(values, keyword) ? "" : initiator->classes);
    for (size_t i = 0; fanfold_attrs_item(values, keyword, i); i++)
        g_string_append(classes, fanfold_attrs_item(values, keyword, i));
    g_string_ascii_up(classes);
    if (!g_str_equal(classes->str, "*") && (strspn(classes->str, JOB_CLASSES) != classes->len ||
                                            classes->len >= sizeof initiator->classes)) {
        error_set(error, FANFOLD_INVALID, "CLASS=%s: give classes such as AB1, or * for all",
                  classes->str);
        return statement_blame(statement, keyword, error);
    }
    g_strlcpy(initiator->classes, classes->str, sizeof initiator->classes);
    initiator->started = fanfold_attrs_flag(values, "START", initiator->started);
    return true;
}

/* ---- The configuration ---- */

static bool refuse_subscript(const struct statement *statement, const char *example, GError **error)
{
    error_set(error, FANFOLD_INVALID, "write %s%s", statement->name, example);
    return statement_blame(statement, NULL, error);
}

static struct initiator *add_initiator(struct jcl_settings *settings, unsigned number)
{
    struct initiator *initiator = g_new(struct initiator, 1);

    *initiator = (struct initiator){number, "*", .started = true};
    g_ptr_array_add(settings->initiators, initiator);
    return initiator;
}

static bool read_intrdr(struct jcl_settings *settings, const struct statement *statement,
                        GError **error)
{
    return reader_settings_change(&settings->reader, statement, error);
}

static bool read_jobclass(struct jcl_settings *settings, const struct statement *statement,
                          GError **error)
{
    char class = statement->subscript ? job_class_named(statement->subscript) : 0;

    if (!class)
        return refuse_subscript(statement, "(A), with one of A-Z, 0-9, STC and TSU", error);
    return class_settings_change(settings, class, statement, error);
}

static bool read_init(struct jcl_settings *settings, const struct statement *statement,
                      GError **error)
{
    long number;

    if (!statement->subscript ||
        !operand_number(statement->subscript, 1, MOST_INITIATORS, &number, NULL))
        return refuse_subscript(statement, "(1), with a number from 1 to 999", error);
    return initiator_change(add_initiator(settings, number), statement, error);
}

static GStrv list_of(const struct fanfold_attrs *values, const char *keyword)
{
    g_autoptr(GStrvBuilder) builder = g_strv_builder_new();

    for (size_t i = 0; fanfold_attrs_item(values, keyword, i); i++)
        g_strv_builder_add(builder, fanfold_attrs_item(values, keyword, i));
    return g_strv_builder_end(builder);
}

/* The values of a statement whose DIR names folders that must exist: `most` at most. */
static struct fanfold_attrs *read_folders(const struct statement *statement,
                                          const struct fanfold_parameter *keywords, size_t most,
                                          GError **error)
{
    g_autoptr(FanfoldAttrs) values = statement_read(statement, keywords, NULL, error);
    const char *folder;

    for (size_t i = 0; values && (folder = fanfold_attrs_item(values, "DIR", i)); i++) {
        if (i < most && g_file_test(folder, G_FILE_TEST_IS_DIR))
            continue;
        error_set(error, FANFOLD_INVALID,
                  i < most ? "DIR=%s is not a folder: make it first"
                           : "DIR=%s: give one folder only",
                  folder);
        statement_blame(statement, "DIR", error);
        return NULL;
    }
    return g_steal_pointer(&values);
}

static const struct fanfold_parameter folder_keywords[] = {
    {"DIR", PATH, "the folder", .flags = REQUIRED},
    {NULL},
};

static bool read_programs(struct jcl_settings *settings, const struct statement *statement,
                          GError **error)
{
    static const struct fanfold_parameter keywords[] = {
        {"DIR", PATH, "the folder of programs", .flags = REQUIRED},
        {"USERS", TEXT},
        {"SECONDS", NUMBER, .least = 1, .most = 31622400},
        {NULL},
    };
    g_autoptr(FanfoldAttrs) values = read_folders(statement, keywords, 1, error);

    if (!values)
        return false;
    settings->programs = g_strdup(fanfold_attrs_item(values, "DIR", 0));
    settings->program_users = list_of(values, "USERS");
    settings->step_seconds = fanfold_attrs_number(values, "SECONDS", settings->step_seconds);
    return true;
}

static bool read_datasets(struct jcl_settings *settings, const struct statement *statement,
                          GError **error)
{
    g_autoptr(FanfoldAttrs) values = read_folders(statement, folder_keywords, 1, error);

    settings->datasets = g_strdup(fanfold_attrs_item(values, "DIR", 0));
    return values != NULL;
}

static bool read_proclib(struct jcl_settings *settings, const struct statement *statement,
                         GError **error)
{
    g_autoptr(FanfoldAttrs) values = read_folders(statement, folder_keywords, SIZE_MAX, error);

    g_hash_table_insert(settings->proclibs,
                        g_strdup(statement->subscript ? statement->subscript : "PROC00"),
                        list_of(values, "DIR"));
    return values != NULL;
}

static bool read_symdef(struct jcl_settings *settings, const struct statement *statement,
                        GError **error)
{
    for (unsigned i = 0; i < statement->operands->len; i++) {
        const struct operand *operand = statement->operands->pdata[i];
        g_autofree char *value = operand_unquote(operand->value);

        if (!operand->key || !symbol_fits_jcl(operand->key, value)) {
            error_set(error, FANFOLD_INVALID,
                      "write SYMDEF NAME=value, with a name of up to 8 characters and a value of "
                      "up to 255");
            return statement_blame(statement, operand->key, error);
        }
        symbols_set(settings->symbols, operand->key, value);
    }
    return true;
}

static void free_settings(struct jcl_settings *settings)
{
    g_ptr_array_unref(settings->initiators);
    g_free(settings->programs);
    g_free(settings->datasets);
    g_strfreev(settings->program_users);
    g_hash_table_unref(settings->proclibs);
    g_hash_table_unref(settings->symbols);
    g_free(settings);
}

struct jcl_settings *jcl_settings_read(const struct config *config, GError **error)
{
    /* In the order of jcl_statements. */
    static bool (*const readers[])(struct jcl_settings *, const struct statement *, GError **) = {
        read_intrdr,   read_jobclass, read_init,   read_programs,
        read_datasets, read_proclib,  read_symdef,
    };
    struct jcl_settings *settings = g_new(struct jcl_settings, 1);

    *settings = (struct jcl_settings){
        .reader = {.batch = true, .class = 'A', .msgclass = 'A', .priority_limit = 15},
        .initiators = g_ptr_array_new_with_free_func(g_free),
        .step_seconds = 30 * 60,
        .proclibs =
            g_hash_table_new_full(g_str_hash, g_str_equal, g_free, (GDestroyNotify)g_strfreev),
        .symbols = symbols_new(),
    };
    for (size_t kind = 0; kind < G_N_ELEMENTS(readers); kind++) {
        g_autoptr(GPtrArray) statements = config_statements(config, jcl_statements[kind]);

        for (unsigned i = 0; i < statements->len; i++) {
            if (!readers[kind](settings, statements->pdata[i], error)) {
                free_settings(settings);
                return NULL;
            }
        }
    }
    if (settings->initiators->len == 0)
        for (unsigned number = 1; number <= DEFAULT_INITIATORS; number++)
            add_initiator(settings, number);
    return settings;
}
