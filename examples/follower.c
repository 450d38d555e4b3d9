/* Shows a job's SYSOUT as it is written, until the job ends: follower JOBID
 *
 *     cc follower.c $(pkg-config --cflags --libs fanfold) -o follower */
#include <fanfold/fanfold.h>
#include <poll.h>
#include <stdio.h>

static enum fanfold_result follow(struct fanfold_browse *browse)
{
    /* A program with other things to wait for would put their descriptors here too. */
    struct pollfd source = {fanfold_browse_fd(browse), POLLIN, 0};
    const struct fanfold_record *record;
    enum fanfold_result result;

    while ((result = fanfold_browse_get_async(browse)) == FANFOLD_OK) {
        do {
            poll(&source, 1, -1);
            result = fanfold_browse_check(browse, 0, &record);
        } while (result == FANFOLD_PENDING);
        if (result != FANFOLD_OK)
            break;
        printf("%.*s\n", (int)record->length, (const char *)record->data);
        fflush(stdout);
    }
    return result;
}

int main(int argc, char **argv)
{
    const struct fanfold_browse_request request = {
        .size = sizeof request, .job_id = argc > 1 ? argv[1] : NULL, .flags = FANFOLD_BROWSE_UTF8};
    struct fanfold_browse *browse = NULL;
    struct fanfold *client;
    enum fanfold_result result = fanfold_connect(NULL, &client);

    if (result == FANFOLD_OK)
        result = fanfold_browse_open(client, &request, &browse);
    if (result == FANFOLD_OK)
        result = follow(browse);
    if (result != FANFOLD_END)
        fprintf(stderr, "follower: %s\n", fanfold_error_message());
    fanfold_browse_close(browse);
    fanfold_disconnect(client);
    return result != FANFOLD_END;
}
