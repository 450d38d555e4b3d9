#include "spool/web/credentials.h"

#include "lib/text.h"

#include <string.h>
#include <sys/random.h>
#include <unistd.h>

#define SECRET_BYTES 24
#define ID_LENGTH 12
#define ID_SQL "substr(hash, 1, " G_STRINGIFY(ID_LENGTH) ")"
#define MOST_OF_USER 1000
#define MOST_USER_BYTES 64
#define MOST_LABEL_BYTES 200

char *credentials_new_secret(GError **error)
{
    uint8_t bytes[SECRET_BYTES];

    if (getentropy(bytes, sizeof bytes) < 0) {
        error_set_errno(error, "cannot get random bytes for a token");
        return NULL;
    }

    GString *secret = g_string_new("ff_");
    for (size_t i = 0; i < sizeof bytes; i++)
        g_string_append_printf(secret, "%02x", bytes[i]);
    return g_string_free(secret, FALSE);
}

char *credentials_hash(const char *secret)
{
    return g_compute_checksum_for_string(G_CHECKSUM_SHA256, secret, -1);
}

char *credentials_user(struct spool *spool, const char *hash)
{
    return store_read_row(
        spool->store,
        SQL("SELECT user FROM credentials WHERE hash = ? AND (expires = 0 OR expires > ?)",
            SQL_TEXT(hash), SQL_NUMBER(g_get_real_time())),
        row_load_text, "the token", NULL);
}

static bool check_user(const struct session *session, const char *user, GError **error)
{
    const size_t length = strspn(user, G_CSET_A_2_Z G_CSET_a_2_z G_CSET_DIGITS "._-@#$");

    if (strcmp(user, session->caller->name) == 0)
        return true;
    if (!access_check_operator(session->server->access, session->caller,
                               "make a token for another user", error))
        return false;
    if (geteuid() == 0 && session->caller->uid != 0)
        return fail(error, FANFOLD_DENIED,
                    "this server runs job steps as their submitters, so only root may make a token "
                    "for another user");
    if (length == 0 || length > MOST_USER_BYTES || user[length])
        return fail(error, FANFOLD_INVALID,
                    "a user's name has 1 to %d letters, digits and . _ - @ # $", MOST_USER_BYTES);
    return true;
}

static bool create(struct session *session, struct message *request, struct message *reply,
                   GError **error)
{
    struct store *store = session->server->spool->store;
    const char *user = message_text(request, "user") ?: session->caller->name;
    g_autofree char *label = text_printable(message_text(request, "label") ?: "", -1);
    g_autofree char *secret = NULL;
    const int64_t now = g_get_real_time();

    if (strlen(label) > MOST_LABEL_BYTES)
        return fail(error, FANFOLD_INVALID, "a label has at most %d bytes", MOST_LABEL_BYTES);
    if (!check_user(session, user, error) || !(secret = credentials_new_secret(error)))
        return false;

    g_autofree char *hash = credentials_hash(secret);
    store_begin(store);
    store_run(store, SQL("DELETE FROM credentials WHERE expires BETWEEN 1 AND ?", SQL_NUMBER(now)));
    if (store_number(store, SQL("SELECT count(*) FROM credentials WHERE user = ?",
                                SQL_TEXT(user))) >= MOST_OF_USER)
        store_fail(store, FANFOLD_LIMIT, "%s has %d tokens: revoke some first", user, MOST_OF_USER);
    store_run(store, SQL("INSERT INTO credentials VALUES (?, ?, ?, ?, ?)", SQL_TEXT(hash),
                         SQL_TEXT(user), SQL_TEXT(label), SQL_NUMBER(now),
                         SQL_NUMBER(message_number(request, "expires", 0))));
    if (!store_commit(store, error) || !store_sync(store, error))
        return false;
    events_log(session->server->events, NULL, "%s made the token %.*s for %s",
               session->caller->name, ID_LENGTH, hash, user);
    message_add_text(reply, "secret", secret);
    return true;
}

static void *load_credential(struct row *row)
{
    struct message *credential = message_new("row");

    message_add_text(credential, "id", row_text(row, 0));
    message_add_text(credential, "user", row_text(row, 1));
    message_add_text(credential, "label", row_text(row, 2));
    message_add_number(credential, "created", row_number(row, 3));
    message_add_number(credential, "expires", row_number(row, 4));
    return credential;
}

/* The only user whose tokens the caller may touch; NULL for an operator. */
static const char *confined_to(const struct caller *caller)
{
    return caller->is_operator ? NULL : caller->name;
}

static bool list(struct session *session, struct message *request, struct message *reply,
                 GError **error)
{
    g_autoptr(GPtrArray) rows = store_read_rows(
        session->server->spool->store,
        SQL("SELECT " ID_SQL ", user, label, created, expires FROM credentials"
            " WHERE user = ifnull(?, user) AND user = ifnull(?, user) ORDER BY created",
            SQL_TEXT(message_text(request, "user")), SQL_TEXT(confined_to(session->caller))),
        load_credential, (GDestroyNotify)message_free, error);

    for (unsigned i = 0; rows && i < rows->len; i++)
        link_send(session->link, rows->pdata[i], NULL);
    return rows != NULL;
}

static bool revoke_matching(struct session *session, struct message *request, struct message *reply,
                            GError **error)
{
    struct store *store = session->server->spool->store;
    const char *which = message_text(request, "which") ?: "";
    g_autofree char *hash = credentials_hash(which);

    store_begin(store);

    g_autoptr(GPtrArray) rows = store_rows(
        store,
        SQL("DELETE FROM credentials WHERE (hash = ? OR ? IN (user, " ID_SQL "))"
            " AND user = ifnull(?, user) RETURNING " ID_SQL ", user, label, created, expires",
            SQL_TEXT(hash), SQL_TEXT(which), SQL_TEXT(confined_to(session->caller))),
        load_credential, (GDestroyNotify)message_free);
    if (!store_commit(store, error) || !store_sync(store, error))
        return false;
    for (unsigned i = 0; i < rows->len; i++)
        events_log(session->server->events, NULL, "%s revoked the token %s of %s",
                   session->caller->name, message_text(rows->pdata[i], "id"),
                   message_text(rows->pdata[i], "user"));
    return rows->len > 0 || fail(error, FANFOLD_NOT_FOUND,
                                 "there is no such token; `fanfold token --list` shows their ids");
}

const struct request_type credential_requests[] = {
    {"credential-create", create},
    {"credential-list", list},
    {"credential-revoke", revoke_matching},
    {0},
};
