/* A program as its author built it against release 1: it writes a job, lists it and reads it. */
#include <fanfold/fanfold.h>
#include <stdio.h>

static bool show(void *client, const struct fanfold_job_status *job)
{
    const struct fanfold_dataset_status *dataset = job->datasets[0];
    const struct fanfold_browse_request request = {sizeof request, &dataset->token};
    const struct fanfold_record *record;
    struct fanfold_browse *browse;

    printf("%s %s %d", job->name, dataset->ddname, (int)dataset->records);
    if (fanfold_browse_open(client, &request, &browse) != FANFOLD_OK)
        return false;
    while (fanfold_browse_get(browse, &record) == FANFOLD_OK)
        printf(" %.*s", (int)record->length, (const char *)record->data);
    putchar('\n');
    fanfold_browse_close(browse);
    return true;
}

int main(int argc, char **argv)
{
    const struct fanfold_filter filter = {sizeof filter, .job_name = "OLD*"};
    struct fanfold_attrs *attrs = fanfold_attrs_new();
    struct fanfold *client = NULL;
    struct fanfold_job *job;
    struct fanfold_sysout *sysout;
    const bool failed =
        fanfold_attrs_set(attrs, "JOBNAME", "OLDJOB") || fanfold_attrs_set(attrs, "CC", "ASA") ||
        fanfold_connect(argv[1], &client) || fanfold_job_begin(client, attrs, &job) ||
        fanfold_sysout_open(job, NULL, &sysout) || fanfold_sysout_put(sysout, "1FIRST", 6) ||
        fanfold_sysout_put(sysout, "1SECOND", 7) || fanfold_sysout_close(sysout) ||
        fanfold_list_jobs(client, &filter, FANFOLD_STATUS_DATASETS, show, client) ||
        fanfold_job_end(job);

    if (failed)
        fprintf(stderr, "%s\n", fanfold_error_message());
    fanfold_disconnect(client);
    fanfold_attrs_free(attrs);
    return failed;
}
