/* An external writer: takes class X output for the destination FRED, and keeps each data set in
 * a file of the current folder. With an argument, it stops when there is no more.
 *
 *     cc external-writer.c $(pkg-config --cflags --libs fanfold) -o external-writer */
#include <fanfold/fanfold.h>
#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>

static enum fanfold_result copy(struct fanfold *client, const struct fanfold_token *token,
                                FILE *file)
{
    const struct fanfold_browse_request request = {
        .size = sizeof request, .token = token, .flags = FANFOLD_BROWSE_UTF8 | FANFOLD_BROWSE_ASA};
    const struct fanfold_record *record;
    struct fanfold_browse *browse;
    enum fanfold_result result = fanfold_browse_open(client, &request, &browse);

    while (result == FANFOLD_OK && (result = fanfold_browse_get(browse, &record)) == FANFOLD_OK) {
        fwrite(record->data, 1, record->length, file);
        fputc('\n', file);
    }
    fanfold_browse_close(browse);
    return result == FANFOLD_END ? FANFOLD_OK : result;
}

static enum fanfold_result keep(struct fanfold *client, const struct fanfold_job_status *job,
                                const struct fanfold_dataset_status *dataset)
{
    char name[64];

    /* Job ids come round again, so the time goes in the name too. */
    snprintf(name, sizeof name, "%s.%d.%lld.txt", job->id, (int)dataset->number,
             (long long)job->submitted);

    FILE *file = fopen(name, "w");
    if (!file)
        return fanfold_fail(FANFOLD_IO, "cannot make %s", name);

    /* The spool's copy goes next, so ours must be on disk first, and its name too. */
    enum fanfold_result result = copy(client, &dataset->token, file);
    const int folder = open(".", O_RDONLY);
    if (fflush(file) != 0 || ferror(file) || fsync(fileno(file)) != 0 || fsync(folder) != 0)
        result = fanfold_fail(FANFOLD_IO, "cannot write %s", name);
    close(folder);
    fclose(file);
    return result;
}

int main(int argc, char **argv)
{
    const struct fanfold_filter filter = {
        .size = sizeof filter, .sysout_class = "X", .dest = "FRED"};
    const struct fanfold_job_status *job;
    struct fanfold_selector *selector = NULL;
    struct fanfold *client;
    enum fanfold_result result = fanfold_connect(NULL, &client);

    if (result == FANFOLD_OK)
        result = fanfold_selector_open(client, "KEEPER", &selector);
    while (result == FANFOLD_OK &&
           (result = fanfold_selector_next(selector, &filter, 0, argc > 1 ? 0 : -1, &job)) ==
               FANFOLD_OK) {
        for (size_t i = 0; i < job->dataset_count && result == FANFOLD_OK; i++)
            result = keep(client, job, job->datasets[i]);
        if (result == FANFOLD_OK)
            result = fanfold_selector_dispose(selector, FANFOLD_DISPOSE_DONE, NULL, NULL);
    }
    if (result != FANFOLD_PENDING)
        fprintf(stderr, "%s: %s\n", argv[0], fanfold_error_message());
    fanfold_selector_close(selector);
    fanfold_disconnect(client);
    return result != FANFOLD_PENDING;
}
