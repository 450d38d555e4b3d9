/* make-tokens SPOOL COUNT SECONDS: prints HTTP tokens that last so long. */
#include <fanfold/fanfold.h>
#include <glib.h>
#include <stdio.h>

int main(int argc, char **argv)
{
    struct fanfold *client;

    if (argc != 4 || fanfold_connect(argv[1], &client) != FANFOLD_OK)
        return 1;

    const int64_t expires = g_get_real_time() + g_ascii_strtoll(argv[3], NULL, 10) * G_USEC_PER_SEC;
    int64_t left = g_ascii_strtoll(argv[2], NULL, 10);
    char secret[FANFOLD_CREDENTIAL_SECRET_SIZE];

    for (; left > 0 && fanfold_credential_create(client, NULL, NULL, expires, secret) == FANFOLD_OK;
         left--)
        puts(secret);
    if (left > 0)
        fprintf(stderr, "%s\n", fanfold_error_message());
    fanfold_disconnect(client);
    return left > 0;
}
