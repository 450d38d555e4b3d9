/* The symbol service's calls. */
#include "lib/client/connection.h"
#include "lib/client/own-symbols.h"

static GPrivate task_level = G_PRIVATE_INIT((GDestroyNotify)g_hash_table_unref);
static GMutex lock;
static GHashTable *step_level;
static uint64_t changes;

/* Inside the lock. */
static GHashTable *own_task(void)
{
    if (!step_level)
        step_level = symbols_new();
    if (!g_private_get(&task_level)) {
        g_private_set(&task_level, symbols_new());
        changes++;
    }
    return g_private_get(&task_level);
}

void own_symbols_add(struct message *request, struct symbols_version *version)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&lock);
    GHashTable *task = own_task();

    if (version->task == task && version->changes == changes)
        return;
    *version = (struct symbols_version){task, changes};
    message_add_number(request, "changed", true);
    message_add_symbols(request, "own", step_level);
    message_add_symbols(request, "own", task);
}

void own_symbols_submitted(const char *job_id, const char *correlator)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&lock);

    symbols_set(own_task(), SYMBOL_LAST_JOB_ID, job_id);
    symbols_set(own_task(), SYMBOL_LAST_JOB, correlator);
}

/* ---- Requests ---- */

static struct message *request_new(enum symbol_operation operation, unsigned options)
{
    struct message *request = message_new("symbols");

    message_add_number(request, "operation", operation);
    message_add_number(request, "options", options);
    return request;
}

static struct message *ask_step(struct message *request, const char *token, GHashTable *task,
                                GError **error)
{
    struct fanfold *client;

    if (!succeeded(fanfold_connect(NULL, &client), error))
        return NULL;
    message_add_text(request, "step", token);
    message_add_symbols(request, "task", task);

    struct message *reply = connection_ask(client, request, NULL, NULL, error);
    fanfold_disconnect(client);
    if (reply && message_number(request, "operation", 0) != SYMBOL_EXTRACT) {
        g_autoptr(GHashTable) changed = message_symbols(reply, "task");
        g_hash_table_remove_all(task);
        symbols_set_all(task, changed);
    }
    return reply;
}

static struct message *ask(struct message *request, GError **error)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&lock);
    const char *token = g_getenv(STEP_VARIABLE);
    struct symbol_levels levels = {own_task(), step_level, .may_clear = true};

    changes++;
    if (token)
        return ask_step(request, token, levels.task, error);

    struct message *reply = message_new("reply");
    symbols_serve(&levels, request, reply);
    return reply;
}

static enum fanfold_symbol_return conclude(enum fanfold_symbol_return code,
                                           struct fanfold_symbol_feedback outcome, const char *why,
                                           struct fanfold_symbol_feedback *feedback)
{
    if (feedback)
        *feedback = outcome;
    if (code != FANFOLD_SYMBOL_OK)
        fanfold_fail(FANFOLD_INVALID, "%s", why ? why : "");
    return code;
}

static enum fanfold_symbol_return conclude_reply(const struct message *reply, const GError *error,
                                                 struct fanfold_symbol_feedback *feedback)
{
    if (!reply)
        return conclude(FANFOLD_SYMBOL_FAILED,
                        (struct fanfold_symbol_feedback){FANFOLD_SYMBOL_ENVIRONMENT},
                        error ? error->message : NULL, feedback);
    return conclude(message_number(reply, "return", FANFOLD_SYMBOL_FAILED),
                    (struct fanfold_symbol_feedback){message_number(reply, "reason", 0),
                                                     message_number(reply, "index", 0)},
                    message_text(reply, "why"), feedback);
}

static enum fanfold_symbol_return run(struct message *request,
                                      struct fanfold_symbol_feedback *feedback)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(Message) reply = ask(request, &error);

    return conclude_reply(reply, error, feedback);
}

static enum fanfold_symbol_return assign(enum symbol_operation operation,
                                         const struct fanfold_symbol *symbols, size_t count,
                                         unsigned options, struct fanfold_symbol_feedback *feedback)
{
    g_autoptr(Message) request = request_new(operation, options);

    for (size_t i = 0; symbols && i < count; i++) {
        if (!symbols[i].name || !symbols[i].value)
            return conclude(FANFOLD_SYMBOL_REFUSED,
                            (struct fanfold_symbol_feedback){FANFOLD_SYMBOL_BAD_TABLE, i},
                            "a symbol's name or value is NULL", feedback);

        /* One byte more than may be kept is enough to tell that it was too long. */
        g_autofree char *value = g_strndup(symbols[i].value, FANFOLD_SYMBOL_MOST_VALUE + 1);
        message_add_text(request, "name", symbols[i].name);
        message_add_text(request, "value", value);
    }
    return run(request, feedback);
}

static struct message *selection_new(enum symbol_operation operation, const char *const *patterns,
                                     size_t count, unsigned options)
{
    struct message *request = request_new(operation, options);

    for (size_t i = 0; patterns && i < count; i++)
        message_add_text(request, "name", patterns[i] ? patterns[i] : "");
    return request;
}

/* ---- The calls ---- */

enum fanfold_symbol_return fanfold_symbols_create(const struct fanfold_symbol *symbols,
                                                  size_t count, unsigned options,
                                                  struct fanfold_symbol_feedback *feedback)
{
    return assign(SYMBOL_CREATE, symbols, count, options, feedback);
}

enum fanfold_symbol_return fanfold_symbols_update(const struct fanfold_symbol *symbols,
                                                  size_t count,
                                                  struct fanfold_symbol_feedback *feedback)
{
    return assign(SYMBOL_UPDATE, symbols, count, 0, feedback);
}

enum fanfold_symbol_return fanfold_symbols_delete(const char *const *patterns, size_t count,
                                                  struct fanfold_symbol_feedback *feedback)
{
    g_autoptr(Message) request = selection_new(SYMBOL_DELETE, patterns, count, 0);

    return run(request, feedback);
}

enum fanfold_symbol_return fanfold_symbols_clear(unsigned options,
                                                 struct fanfold_symbol_feedback *feedback)
{
    g_autoptr(Message) request = request_new(SYMBOL_CLEAR, options);

    return run(request, feedback);
}

/* Gives the size that the table takes, and builds it if that is no more than `size`. */
static size_t build_table(GHashTable *found, struct fanfold_symbol_table *area, size_t size)
{
    g_autoptr(GPtrArray) names = symbols_names(found);
    size_t needed = sizeof *area + names->len * sizeof(struct fanfold_symbol);

    for (unsigned i = 0; i < names->len; i++)
        needed += strlen(names->pdata[i]) + strlen(g_hash_table_lookup(found, names->pdata[i])) + 2;
    if (!area || needed > size)
        return needed;

    struct fanfold_symbol *symbols = (struct fanfold_symbol *)(area + 1);
    char *text = (char *)(symbols + names->len);
    *area = (struct fanfold_symbol_table){names->len, symbols};
    for (unsigned i = 0; i < names->len; i++) {
        symbols[i].name = text;
        symbols[i].value = text = stpcpy(text, names->pdata[i]) + 1;
        text = stpcpy(text, g_hash_table_lookup(found, names->pdata[i])) + 1;
    }
    return needed;
}

enum fanfold_symbol_return fanfold_symbols_extract(const char *const *patterns, size_t count,
                                                   unsigned options,
                                                   struct fanfold_symbol_table *area, size_t size,
                                                   struct fanfold_symbol_feedback *feedback)
{
    g_autoptr(Message) request = selection_new(SYMBOL_EXTRACT, patterns, count, options);
    g_autoptr(GError) error = NULL;
    g_autoptr(Message) reply = ask(request, &error);
    enum fanfold_symbol_return code = conclude_reply(reply, error, feedback);

    if (area && size >= sizeof *area)
        *area = (struct fanfold_symbol_table){0};
    if (!reply || code > FANFOLD_SYMBOL_WARNING)
        return code;

    g_autoptr(GHashTable) found = message_symbols(reply, "found");
    size_t needed = build_table(found, area, size);
    if (!area || needed > size)
        code = conclude(FANFOLD_SYMBOL_REFUSED,
                        (struct fanfold_symbol_feedback){FANFOLD_SYMBOL_AREA_TOO_SMALL},
                        "the area is too small for the symbols", feedback);
    if (feedback)
        feedback->area_size = needed;
    return code;
}
