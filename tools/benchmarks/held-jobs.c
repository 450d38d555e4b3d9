/* held-jobs SPOOL COUNT: fills a spool with held jobs. Many threads share each sync. */
#include <fanfold/sysout.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>

#define THREADS 16

static atomic_long left;

static void check(enum fanfold_result result)
{
    if (result == FANFOLD_OK)
        return;
    fprintf(stderr, "held-jobs: %s\n", fanfold_error_message());
    _Exit(1);
}

static void *submit_jobs(void *spool)
{
    struct fanfold_attrs *attrs = fanfold_attrs_new();
    struct fanfold *client;

    check(fanfold_attrs_set(attrs, "OUTDISP", "HOLD"));
    check(fanfold_connect(spool, &client));
    while (atomic_fetch_sub(&left, 1) > 0) {
        struct fanfold_job *job;
        struct fanfold_sysout *sysout;

        check(fanfold_job_begin(client, attrs, &job));
        check(fanfold_sysout_open(job, NULL, &sysout));
        check(fanfold_sysout_put(sysout, "HELD", 4));
        check(fanfold_job_end(job));
    }
    fanfold_disconnect(client);
    fanfold_attrs_free(attrs);
    return NULL;
}

int main(int argc, char **argv)
{
    pthread_t threads[THREADS];

    if (argc != 3)
        return 2;
    left = strtol(argv[2], NULL, 10);
    for (int i = 0; i < THREADS; i++)
        if (pthread_create(&threads[i], NULL, submit_jobs, argv[1]) != 0)
            return 1;
    for (int i = 0; i < THREADS; i++)
        pthread_join(threads[i], NULL);
    return 0;
}
