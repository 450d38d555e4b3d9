#include "spool/queue/spool.h"

#include "lib/text.h"
#include "spool/config.h"

#include <string.h>

static const struct fanfold_parameter spooldef_keywords[] = {
    {"SYSTEM", FANFOLD_PARAMETER_TEXT, "The name of this system and node", "FANFOLD"},
    {"JOBSIZE", FANFOLD_PARAMETER_TEXT, "The most that one job may spool; 0 for no limit", "64G"},
    {"QUOTA", FANFOLD_PARAMETER_TEXT, "The most that the spool may hold; 0 for no limit", "0"},
    {0},
};

static const struct fanfold_parameter printdef_keywords[] = {
    {"RESOURCES", FANFOLD_PARAMETER_PATH, "Folders of FCBs, overlays, fonts and AFP resources"},
    {"SEPPAGE", FANFOLD_PARAMETER_CHOICE, "Block letters on separator pages", "DOUBLE",
     .choices = "DOUBLE|FULL|HALF|NONE"},
    {0},
};

/* A count of bytes, or of K, M, G or T. */
static bool read_size(const struct statement *statement, const struct fanfold_attrs *values,
                      const char *keyword, uint64_t *size, GError **error)
{
    static const char units[] = "KMGT";
    const char *text = fanfold_attrs_get(values, keyword);
    char *end;

    *size = g_ascii_strtoull(text, &end, 10);

    const char *unit = *end ? strchr(units, g_ascii_toupper(*end)) : NULL;
    const unsigned shift = unit ? 10 * (unsigned)(unit - units + 1) : 0;
    if (!g_ascii_isdigit(*text) || end[unit != NULL] != '\0' ||
        *size > (UINT64_MAX >> 1 >> shift)) {
        error_set(error, FANFOLD_INVALID, "%s=%s: expected a size, such as 500M or 20G", keyword,
                  text);
        return statement_blame(statement, keyword, error);
    }
    *size <<= shift;
    return true;
}

static bool read_spooldef(struct spool *spool, const struct config *config, GError **error)
{
    const struct statement *statement = config_statement(config, "SPOOLDEF", NULL);
    g_autoptr(FanfoldAttrs) values = statement_read(statement, spooldef_keywords, NULL, error);

    if (!values)
        return false;
    spool->system = g_ascii_strup(fanfold_attrs_get(values, "SYSTEM"), -1);
    if (!text_is_name(spool->system, 8)) {
        error_set(error, FANFOLD_INVALID, "SYSTEM=%s: expected a name of 1 to 8 letters and digits",
                  spool->system);
        return statement_blame(statement, "SYSTEM", error);
    }
    return read_size(statement, values, "JOBSIZE", &spool->most_job_bytes, error) &&
           read_size(statement, values, "QUOTA", &spool->most_bytes, error);
}

/* Statements that give attributes to each value of `attribute`, as OUTCLASS(H) does. */
static GHashTable *read_attribute_sets(const struct config *config, const char *name,
                                       const char *attribute, GError **error)
{
    g_autoptr(GPtrArray) statements = config_statements(config, name);
    g_autoptr(GHashTable) sets =
        g_hash_table_new_full(g_str_hash, g_str_equal, NULL, (GDestroyNotify)fanfold_attrs_free);

    for (unsigned i = 0; i < statements->len; i++) {
        const struct statement *statement = statements->pdata[i];
        struct fanfold_attrs *attrs = fanfold_attrs_new();

        if (!statement->subscript || fanfold_attrs_set(attrs, attribute, statement->subscript)) {
            fanfold_attrs_free(attrs);
            error_set(error, FANFOLD_INVALID, "expected %s(%s)", name,
                      fanfold_attr_find(attribute)->syntax);
            statement_blame(statement, NULL, error);
            return NULL;
        }
        g_hash_table_insert(sets, statement->subscript, attrs);

        g_autoptr(FanfoldAttrs) values = statement_read(statement, NULL, attrs, error);
        if (!values)
            return NULL;
    }
    return g_steal_pointer(&sets);
}

static bool read_settings(struct spool *spool, const struct config *config, GError **error)
{
    spool->defaults = fanfold_attrs_new();
    return read_spooldef(spool, config, error) &&
           (spool->print_settings = statement_read(config_statement(config, "PRINTDEF", NULL),
                                                   printdef_keywords, spool->defaults, error)) &&
           (spool->classes = read_attribute_sets(config, "OUTCLASS", "CLASS", error)) &&
           (spool->forms = read_attribute_sets(config, "FORM", "FORMS", error));
}

static bool start(struct server *server, GError **error)
{
    struct spool *spool = server->spool = g_new0(struct spool, 1);

    spool->events = server->events;
    spool->writers = g_hash_table_new(g_int64_hash, g_int64_equal);
    if (!read_settings(spool, server->config, error) ||
        !(spool->store = store_open(server->folder, !server->throwaway, error)))
        return false;
    server->system = spool->system;
    if (store_strays(spool->store))
        events_log(spool->events, &(struct event){.severity = FSI_WARNING},
                   "the catalogue is new, but the spool had data sets; their files are kept in %s",
                   store_strays(spool->store));

    store_begin(spool->store);
    spool->id = store_text(spool->store, SQL("SELECT id FROM spool"));
    spool->bytes =
        (uint64_t)store_number(spool->store, SQL("SELECT sum(bytes + 2 * records) FROM datasets"));
    return store_commit(spool->store, error);
}

static void stop(struct server *server)
{
    store_seal(server->spool->store);
}

const struct server_part spool_part = {
    (const char *const[]){"SPOOLDEF", "PRINTDEF", "OUTCLASS", "FORM", NULL}, start, stop};

struct fanfold_attrs *spool_resolve(const struct spool *spool, const struct fanfold_attrs *output,
                                    const struct fanfold_attrs *job,
                                    const struct fanfold_attrs *printer)
{
    struct fanfold_attrs *attrs = fanfold_attrs_copy(output);

    fanfold_attrs_fill(attrs, job);

    const char *form = attrs_get_or(attrs, "FORMS", attrs_get_or(spool->defaults, "FORMS", "STD"));
    fanfold_attrs_fill(attrs, g_hash_table_lookup(spool->forms, form));
    fanfold_attrs_fill(attrs, printer);
    fanfold_attrs_fill(attrs, spool->defaults);
    return attrs;
}

struct announcement {
    struct events *events;
    struct event *event;
};

static void announce(void *data)
{
    const struct announcement *announcement = data;

    events_publish(announcement->events, announcement->event);
}

static void announcement_free(void *data)
{
    struct announcement *announcement = data;

    event_free(announcement->event);
    g_free(announcement);
}

void spool_announce(struct spool *spool, const struct event *event)
{
    const struct announcement announcement = {spool->events, event_copy(event)};

    store_on_commit(spool->store, announce, g_memdup2(&announcement, sizeof announcement),
                    announcement_free);
}
