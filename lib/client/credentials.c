/* Makes, lists and revokes HTTP tokens. */
#include <fanfold/credentials.h>

#include "lib/client/connection.h"

struct reader {
    void (*each)(void *context, const struct fanfold_credential *credential);
    void *context;
};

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

static void read_row(void *context, struct message *row)
{
    const struct reader *reader = context;
    const struct fanfold_credential credential = {
        .id = message_text(row, "id") ?: "",
        .user = message_text(row, "user") ?: "",
        .label = message_text(row, "label") ?: "",
        .created = message_number(row, "created", 0),
        .expires = message_number(row, "expires", 0),
    };

    reader->each(reader->context, &credential);
}

enum fanfold_result
fanfold_credential_list(struct fanfold *client, const char *user,
                        void (*each)(void *context, const struct fanfold_credential *credential),
                        void *context)
{
    g_autoptr(Message) request = message_new("credential-list");
    g_autoptr(GError) error = NULL;

    message_add_text(request, "user", user);

    g_autoptr(Message) reply =
        connection_ask(client, request, read_row, &(struct reader){each, context}, &error);
    return error_result(error);
}

enum fanfold_result fanfold_credential_revoke(struct fanfold *client, const char *which)
{
    g_autoptr(Message) request = message_new("credential-revoke");

    message_add_text(request, "which", which);
    return connection_run(client, request);
}
