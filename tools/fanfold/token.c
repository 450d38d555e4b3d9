/* fanfold token: makes, lists and revokes the credentials of the HTTP server. */
#include "tools/fanfold/commands.h"

#include <fanfold/credentials.h>
#include <stdio.h>

#define MOST_DAYS 36500
#define NO_DAYS G_MININT
#define ROW "%-12s  %-16s  %-16s  %-16s  %s\n"

static char *time_text(int64_t time)
{
    g_autoptr(GDateTime) local = g_date_time_new_from_unix_local(time / G_USEC_PER_SEC);

    return time && local ? g_date_time_format(local, "%F %R") : g_strdup("never");
}

static bool show(void *context, const struct fanfold_credential *credential)
{
    g_autofree char *created = time_text(credential->created);
    g_autofree char *expires = time_text(credential->expires);
    bool *has_heading = context;

    if (!*has_heading)
        printf(ROW, "ID", "USER", "CREATED", "EXPIRES", "LABEL");
    *has_heading = true;
    printf(ROW, credential->id, credential->user, created, expires, credential->label);
    return true;
}

static int create(struct fanfold *client, const char *user, const char *label, int days)
{
    const int64_t expires = days == NO_DAYS ? 0 : g_get_real_time() + days * G_TIME_SPAN_DAY;
    char secret[FANFOLD_CREDENTIAL_SECRET_SIZE];
    const enum fanfold_result result =
        fanfold_credential_create(client, user, label, expires, secret);

    if (result == FANFOLD_OK)
        puts(secret);
    return command_result(result);
}

int token_run(const struct command *command, int argc, char **argv)
{
    g_autofree char *label = NULL, *revoke = NULL;
    gboolean list = FALSE;
    int days = NO_DAYS;
    const GOptionEntry options[] = {
        {"label", 0, 0, G_OPTION_ARG_STRING, &label, "What the new token is for", "TEXT"},
        {"days", 0, 0, G_OPTION_ARG_INT, &days, "How long it lasts (default: until revoked)", "N"},
        {"list", 0, 0, G_OPTION_ARG_NONE, &list, "Show the tokens' ids, users and labels"},
        {"revoke", 0, 0, G_OPTION_ARG_STRING, &revoke, "Revoke a token, or all of a user's",
         "TOKEN|ID|USER"},
        {0},
    };
    const struct command_syntax syntax = {
        options,
        "The token is shown once. Give it as a bearer token, as the password of Zowe or curl,\n"
        "or on the web console's sign-in page. It has the rights of USER (default: you).",
        0, 1};
    g_auto(GStrv) operands = command_parse(command, &syntax, argc, argv);

    if (!operands)
        return EXIT_USAGE;
    if ((revoke && (list || *operands)) || ((list || revoke) && (label || days != NO_DAYS)))
        return command_misused(command, "make, --list or --revoke: one at a time");
    if (days != NO_DAYS && (days < 1 || days > MOST_DAYS))
        return command_misused(command, "--days is from 1 to %d", MOST_DAYS);

    g_autoptr(Fanfold) client = command_connect();
    if (!client)
        return EXIT_FAILED;
    if (list)
        return command_result(fanfold_list_credentials(client, *operands, show, &(bool){false}));
    if (revoke)
        return command_result(fanfold_credential_revoke(client, revoke));
    return create(client, *operands, label, days);
}
