/* The symbols of a running step. */
#include "spool/jcl/run/step-symbols.h"

#include <inttypes.h>
#include <sys/random.h>

static void clear_symbols(void *data)
{
    struct step_symbols *symbols = data;

    g_mutex_clear(&symbols->lock);
    g_free(symbols->token);
    ticket_unref(symbols->ticket);
    g_hash_table_unref(symbols->step);
    g_hash_table_unref(symbols->jcl);
    g_clear_pointer(&symbols->all, g_hash_table_unref);
}

/* Whoever knows it can change the step's symbols, so it must not be guessed. */
static char *make_token(void)
{
    uint64_t secret[2];

    if (getentropy(secret, sizeof secret) < 0)
        return g_uuid_string_random();
    return g_strdup_printf("%016" PRIx64 "%016" PRIx64, secret[0], secret[1]);
}

struct step_symbols *step_symbols_open(struct jcl *jcl, struct ticket *ticket, GHashTable *exported,
                                       bool may_clear)
{
    struct step_symbols *symbols = g_atomic_rc_box_new0(struct step_symbols);

    g_mutex_init(&symbols->lock);
    g_mutex_lock(&symbols->lock);
    symbols->token = make_token();
    symbols->open = true;
    symbols->ticket = ticket_ref(ticket);
    symbols->step = symbols_new();
    symbols->jcl = exported;
    symbols->may_clear = may_clear;
    symbols_set(symbols->step, SYMBOL_CURRENT_JOB, ticket->correlator);

    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&jcl->lock);
    g_hash_table_insert(jcl->steps, symbols->token, symbols);
    return symbols;
}

void step_symbols_close(struct jcl *jcl, struct step_symbols *symbols)
{
    g_mutex_lock(&jcl->lock);
    g_hash_table_remove(jcl->steps, symbols->token);
    g_mutex_unlock(&jcl->lock);
    symbols->open = false;
    step_symbols_leave(symbols);
}

struct step_symbols *step_symbols_enter(struct jcl *jcl, const char *token, GError **error)
{
    g_mutex_lock(&jcl->lock);
    struct step_symbols *symbols = g_hash_table_lookup(jcl->steps, token ? token : "");
    if (symbols)
        symbols = g_atomic_rc_box_acquire(symbols);
    g_mutex_unlock(&jcl->lock);

    if (symbols) {
        g_mutex_lock(&symbols->lock);
        if (symbols->settle)
            symbols->settle(symbols->context);
        if (symbols->open)
            return symbols;
        step_symbols_leave(symbols);
    }
    error_set(error, FANFOLD_NOT_FOUND, "the job step that " STEP_VARIABLE " names is not running");
    return NULL;
}

void step_symbols_leave(struct step_symbols *symbols)
{
    g_mutex_unlock(&symbols->lock);
    g_atomic_rc_box_release_full(symbols, clear_symbols);
}

GHashTable *step_symbols_all(struct step_symbols *symbols)
{
    if (!symbols->all) {
        symbols->all = symbols_new();
        symbols_set_all(symbols->all, symbols->jcl);
        symbols_set_all(symbols->all, symbols->step);
    }
    return symbols->all;
}

void step_symbols_submitted(struct step_symbols *symbols, const struct ticket *ticket)
{
    symbols_set(symbols->step, SYMBOL_LAST_JOB_ID, ticket ? ticket->job->id : "");
    symbols_set(symbols->step, SYMBOL_LAST_JOB, ticket ? ticket->correlator : "");
    g_clear_pointer(&symbols->all, g_hash_table_unref);
}

void step_symbols_serve(struct step_symbols *symbols, const struct message *request,
                        struct message *reply)
{
    g_autoptr(GHashTable) task = message_symbols(request, "task");
    struct symbol_levels levels = {task, symbols->step, symbols->jcl, symbols->may_clear};

    symbols_serve(&levels, request, reply);
    if (message_number(request, "operation", -1) == SYMBOL_EXTRACT)
        return;
    message_add_symbols(reply, "task", task);
    g_clear_pointer(&symbols->all, g_hash_table_unref);
    if (symbols->changed)
        symbols->changed(symbols->context);
}
