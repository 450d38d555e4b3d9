/* Writes and reads the table of amendments. */
#include "spool/devices/amendments.h"

void amendments_keep(struct devices *devices, const char *name, const struct statement *statement,
                     const struct settings *settings)
{
    struct store *store = devices->server->spool->store;
    g_autoptr(GError) error = NULL;

    store_begin(store);
    for (guint i = 0; i < statement->operands->len; i++) {
        const struct operand *operand = statement->operands->pdata[i];
        g_autofree char *value =
            settings ? settings_pin(settings, operand) : g_strdup(operand->value);

        store_run(store, SQL("REPLACE INTO amendments VALUES (?,?,?)", SQL_TEXT(name),
                             SQL_TEXT(settings_keyword(operand->key)), SQL_TEXT(value)));
    }
    if (!store_commit(store, &error))
        events_log(devices->server->events, &(struct event){.severity = FSI_WARNING},
                   "$HASP096 A CRASH WOULD UNDO THIS CHANGE TO %s: %s", name, error->message);
}

GPtrArray *amendments_list(struct devices *devices, GError **error)
{
    return store_read_rows(devices->server->spool->store,
                           SQL("SELECT statement || ' ' || group_concat(keyword || '=' || value)"
                               " FROM amendments GROUP BY statement ORDER BY statement"),
                           row_load_text, g_free, error);
}

void amendments_forget(struct devices *devices)
{
    struct store *store = devices->server->spool->store;

    store_begin(store);
    store_run(store, SQL("DELETE FROM amendments"));
    store_commit(store, NULL);
}
