/* Writes a two-page report on the spool, and prints the job's id.
 *
 *     cc report-writer.c $(pkg-config --cflags --libs fanfold) -o report-writer */
#include <fanfold/fanfold.h>
#include <stdio.h>
#include <string.h>

static enum fanfold_result write_page(struct fanfold_sysout *sysout, int page)
{
    char line[133];

    /* The first character is ASA carriage control: 1 starts a page, and a blank a line. */
    snprintf(line, sizeof line, "1SQUARES   PAGE-%d", page);

    enum fanfold_result result = fanfold_sysout_put(sysout, line, strlen(line));
    for (int n = page * 50 - 49; n <= page * 50 && result == FANFOLD_OK; n++) {
        snprintf(line, sizeof line, " %5d %8d", n, n * n);
        result = fanfold_sysout_put(sysout, line, strlen(line));
    }
    return result;
}

static enum fanfold_result write_report(struct fanfold *client, const struct fanfold_attrs *attrs)
{
    struct fanfold_job *job;
    struct fanfold_sysout *sysout;
    char id[9];
    enum fanfold_result result = fanfold_job_begin(client, attrs, &job);

    if (result != FANFOLD_OK)
        return result;
    result = fanfold_sysout_open(job, NULL, &sysout);
    for (int page = 1; page <= 2 && result == FANFOLD_OK; page++)
        result = write_page(sysout, page);
    if (result != FANFOLD_OK) {
        fanfold_job_discard(job);
        return result;
    }
    snprintf(id, sizeof id, "%s", fanfold_job_id(job));
    if ((result = fanfold_job_end(job)) == FANFOLD_OK)
        puts(id);
    return result;
}

int main(void)
{
    struct fanfold_attrs *attrs = fanfold_attrs_new();
    struct fanfold *client;

    fanfold_attrs_set(attrs, "JOBNAME", "SQUARES");
    fanfold_attrs_set(attrs, "CC", "ASA");

    enum fanfold_result result = fanfold_connect(NULL, &client);
    if (result == FANFOLD_OK)
        result = write_report(client, attrs);
    if (result != FANFOLD_OK)
        fprintf(stderr, "report-writer: %s\n", fanfold_error_message());
    fanfold_disconnect(client);
    fanfold_attrs_free(attrs);
    return result != FANFOLD_OK;
}
