/* Makes, lists and revokes HTTP tokens. */
#include <fanfold/credentials.h>

#include "lib/client/connection.h"

enum fanfold_result fanfold_credential_create(struct fanfold *client, const char *user,
                                              const char *label, int64_t expires,
                                              char secret[FANFOLD_CREDENTIAL_SECRET_SIZE])
{
    g_autoptr(Message) request = message_new("credential-create");
    g_autoptr(GError) error = NULL;

    message_add_text(request, "user", user);
    message_add_text(request, "label", label);
    message_add_number(request, "expires", expires);

    g_autoptr(Message) reply = connection_ask(client, request, NULL, NULL, &error);
    const char *made = reply ? message_text(reply, "secret") : NULL;
    g_strlcpy(secret, made ?: "", FANFOLD_CREDENTIAL_SECRET_SIZE);
    return error_result(error);
}

static void keep_row(void *rows, struct message *row)
{
    g_ptr_array_add(rows, message_copy(row));
}

static struct fanfold_credential credential_of(const struct message *row)
{
    return (struct fanfold_credential){
        .id = message_text(row, "id") ?: "",
        .user = message_text(row, "user") ?: "",
        .label = message_text(row, "label") ?: "",
        .created = message_number(row, "created", 0),
        .expires = message_number(row, "expires", 0),
    };
}

enum fanfold_result
fanfold_list_credentials(struct fanfold *client, const char *user,
                         bool (*each)(void *context, const struct fanfold_credential *credential),
                         void *context)
{
    g_autoptr(GPtrArray) rows = g_ptr_array_new_with_free_func((GDestroyNotify)message_free);
    g_autoptr(Message) request = message_new("credential-list");
    g_autoptr(GError) error = NULL;

    message_add_text(request, "user", user);

    g_autoptr(Message) reply = connection_ask(client, request, keep_row, rows, &error);
    for (unsigned i = 0; reply && i < rows->len; i++) {
        const struct fanfold_credential credential = credential_of(rows->pdata[i]);

        if (!each(context, &credential))
            break;
    }
    return error_result(error);
}

enum fanfold_result fanfold_credential_revoke(struct fanfold *client, const char *which)
{
    g_autoptr(Message) request = message_new("credential-revoke");

    message_add_text(request, "which", which);
    return connection_run(client, request);
}
