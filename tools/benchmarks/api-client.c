/* api-client SPOOL point JOBID RECORDS: POINTs at random, and checks each record's number.
 * api-client SPOOL crowd CLIENTS: that many clients at once each write, list, browse and select a
 * job. It prints how many of them failed. */
#include <fanfold/fanfold.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define POINTS 20000
#define RECORDS_EACH 500

static const char *spool;
static pthread_barrier_t together;
static atomic_long next_client, failures;

static bool ok(enum fanfold_result result)
{
    if (result != FANFOLD_OK)
        fprintf(stderr, "api-client: %s\n", fanfold_error_message());
    return result == FANFOLD_OK;
}

static bool next_is(struct fanfold_browse *browse, const char *text)
{
    const struct fanfold_record *record;

    return ok(fanfold_browse_get(browse, &record)) && record->length == strlen(text) &&
           memcmp(record->data, text, record->length) == 0;
}

static bool point(const char *job_id, long records)
{
    const struct fanfold_browse_request request = {sizeof request, .job_id = job_id};
    unsigned short chance[3] = {14, 0, 3};
    struct fanfold_browse *browse = NULL;
    struct fanfold *client;
    bool sound =
        ok(fanfold_connect(spool, &client)) && ok(fanfold_browse_open(client, &request, &browse));

    for (int i = 0; i < POINTS && sound; i++) {
        const long number = nrand48(chance) % records + 1;
        char text[32];

        snprintf(text, sizeof text, "R%010ld", number);
        sound =
            ok(fanfold_browse_point(browse, FANFOLD_POINT_RECORD, number)) && next_is(browse, text);
    }
    fanfold_browse_close(browse);
    fanfold_disconnect(client);
    return sound;
}

static bool write_job(struct fanfold *client, long number, struct fanfold_token *token)
{
    struct fanfold_sysout *sysout;
    struct fanfold_job *job;
    char text[64];

    if (!ok(fanfold_job_begin(client, NULL, &job)))
        return false;

    bool sound = ok(fanfold_sysout_open(job, NULL, &sysout));
    *token = *fanfold_job_token(job);
    for (int i = 0; i < RECORDS_EACH && sound; i++)
        sound = ok(fanfold_sysout_put(
            sysout, text, (size_t)snprintf(text, sizeof text, "CLIENT %ld LINE %d", number, i)));
    return ok(fanfold_job_end(job)) && sound;
}

static bool read_job(struct fanfold *client, long number, const struct fanfold_token *token)
{
    const struct fanfold_browse_request request = {sizeof request, token};
    const struct fanfold_record *record;
    struct fanfold_browse *browse;
    bool sound = ok(fanfold_browse_open(client, &request, &browse));
    char text[64];

    for (int i = 0; i < RECORDS_EACH && sound; i++) {
        snprintf(text, sizeof text, "CLIENT %ld LINE %d", number, i);
        sound = next_is(browse, text);
    }
    sound = sound && fanfold_browse_get(browse, &record) == FANFOLD_END;
    fanfold_browse_close(browse);
    return sound;
}

static bool count_records(void *count, const struct fanfold_job_status *job)
{
    for (size_t i = 0; i < job->dataset_count; i++)
        *(uint64_t *)count += job->datasets[i]->records;
    return true;
}

static bool list_and_take(struct fanfold *client, const struct fanfold_token *token)
{
    const struct fanfold_filter filter = {sizeof filter, .token = token};
    const struct fanfold_job_status *job;
    struct fanfold_selector *selector = NULL;
    uint64_t records = 0;
    const bool sound =
        ok(fanfold_list_jobs(client, &filter, FANFOLD_STATUS_DATASETS, count_records, &records)) &&
        records == RECORDS_EACH && ok(fanfold_selector_open(client, "CROWD", &selector)) &&
        ok(fanfold_selector_next(selector, &filter, 0, 0, &job)) &&
        ok(fanfold_selector_dispose(selector, FANFOLD_DISPOSE_DONE, NULL, NULL));

    fanfold_selector_close(selector);
    return sound;
}

static void *be_client(void *unused)
{
    const long number = next_client++;
    struct fanfold_token token;
    struct fanfold *client;

    pthread_barrier_wait(&together);

    const bool connected = ok(fanfold_connect(spool, &client));
    pthread_barrier_wait(&together);
    failures += !(connected && write_job(client, number, &token) &&
                  read_job(client, number, &token) && list_and_take(client, &token));
    fanfold_disconnect(client);
    return NULL;
}

static bool crowd(long clients)
{
    pthread_t *threads = calloc((size_t)clients, sizeof *threads);

    pthread_barrier_init(&together, NULL, (unsigned)clients);
    for (long i = 0; i < clients; i++)
        if (!threads || pthread_create(&threads[i], NULL, be_client, NULL) != 0)
            _Exit(1);
    for (long i = 0; i < clients; i++)
        pthread_join(threads[i], NULL);
    free(threads);
    return printf("%ld\n", (long)failures) > 0;
}

int main(int argc, char **argv)
{
    spool = argv[1];
    if (argc == 5 && strcmp(argv[2], "point") == 0)
        return !point(argv[3], strtol(argv[4], NULL, 10));
    if (argc == 4 && strcmp(argv[2], "crowd") == 0)
        return !crowd(strtol(argv[3], NULL, 10));
    return 2;
}
