/* The order is what keeps output safe: write, sync, name, and only then let the spool purge. */
#include "tools/fanfold/writer/work.h"

#include "tools/fanfold/command.h"

#include <inttypes.h>
#include <stdio.h>

struct taken {
    const struct fanfold_job_status *job;
    char *fault; /* why it is to be held */
};

static enum fanfold_result take(struct work *work, size_t index,
                                const struct fanfold_filter *filter,
                                const struct fanfold_job_status **job)
{
    enum fanfold_result result = FANFOLD_OK;

    if (!work->client)
        result = fanfold_connect(command_spool(), &work->client);
    if (result == FANFOLD_OK && !work->selectors[index])
        result = fanfold_selector_open(work->client, work->name, &work->selectors[index]);
    return result == FANFOLD_OK ? fanfold_selector_next(work->selectors[index], filter, 0, 0, job)
                                : result;
}

/* Gives how many groups are selected, with the first. */
static size_t take_rest_of_job(struct work *work, struct fanfold_filter filter, struct taken *taken)
{
    size_t count = 1;

    filter.job_id = taken[0].job->id;
    while (count < WORK_MOST_GROUPS && take(work, count, &filter, &taken[count].job) == FANFOLD_OK)
        count++;
    return count;
}

static void report_losses(const struct assignment *assignment,
                          const struct fanfold_dataset_status *dataset)
{
    const struct losses *losses = &assignment->losses;

    if (losses->cut)
        command_say("%s: records cut to --lrecl %zu: %" PRIu64, dataset->dsname,
                    assignment->layout->lrecl, losses->cut);
    if (losses->replaced)
        command_say("%s: characters that could not be written, and were replaced: %" PRIu64,
                    dataset->dsname, losses->replaced);
    if (dataset->incomplete)
        command_say("%s is incomplete: the program that wrote it failed", dataset->dsname);
}

static bool write_dataset(const struct work *work, struct assignment *assignment,
                          const struct fanfold_dataset_status *dataset, GError **error)
{
    const char *name = assignment->job->groups[0]->writer;
    const struct routine named = {name ? g_hash_table_lookup(work->named, name) : NULL};
    const long copies = work->makes_copies ? fanfold_attrs_number(dataset->attrs, "COPIES", 1) : 1;

    for (long copy = 0; copy < copies; copy++) {
        assignment->losses = (struct losses){0};
        if (!routine_run(named.function ? &named : &work->output, assignment, dataset, error))
            return false;
    }
    report_losses(assignment, dataset);
    return true;
}

static bool write_group(struct work *work, struct assignment *assignment, GError **error)
{
    const struct fanfold_job_status *job = assignment->job;
    const bool separates = (work->separator.function || work->separator.command) &&
                           fanfold_token_compare_jobs(&work->separated, &job->token) != 0;

    for (size_t i = 0; i < job->dataset_count; i++) {
        const struct fanfold_dataset_status *dataset = job->datasets[i];

        if ((i == 0 && separates && !routine_run(&work->separator, assignment, dataset, error)) ||
            !write_dataset(work, assignment, dataset, error)) {
            if (!assignment->output_failed)
                g_prefix_error(error, "%s: ", dataset->ddname);
            return false;
        }
    }
    work->separated = job->token;
    return true;
}

/* A fault of the job's own is noted, and the writer goes on. */
static bool try_group(struct work *work, struct taken *taken, GError **error)
{
    struct assignment assignment = {work->client, &work->layout, &work->target, taken->job};
    const off_t size = target_size(&work->target);
    g_autoptr(GError) fault = NULL;

    if (write_group(work, &assignment, &fault))
        return true;
    if (!target_take_back(&work->target, size, error))
        return false;
    if (assignment.output_failed || error_code(fault) == FANFOLD_NO_SERVER || *work->is_stopping) {
        g_propagate_error(error, g_steal_pointer(&fault));
        return false;
    }
    taken->fault = g_strdup(fault->message);
    return true;
}

static bool write_job(struct work *work, struct taken *taken, size_t count, GError **error)
{
    g_autofree char *path = NULL;
    bool has_output = false;

    if (work->target.folder)
        work->separated = (struct fanfold_token){{0}};
    if (!target_begin_job(&work->target, taken[0].job, error))
        return false;
    for (size_t i = 0; i < count; i++) {
        if (!try_group(work, &taken[i], error))
            return false;
        has_output |= !taken[i].fault;
    }
    if (has_output && !target_commit(&work->target, taken[0].job, &path, error))
        return false;
    if (path) {
        puts(path);
        fflush(stdout);
    }
    return true;
}

static bool give_back(struct work *work, size_t index, const struct taken *taken, GError **error)
{
    if (taken->fault) {
        command_say("%s %s is held: %s", taken->job->id, taken->job->groups[0]->id, taken->fault);
        work->held++;
    }
    return succeeded(
        fanfold_selector_dispose(work->selectors[index],
                                 taken->fault ? FANFOLD_DISPOSE_FAILED : FANFOLD_DISPOSE_DONE, NULL,
                                 taken->fault),
        error);
}

enum fanfold_result work_next(struct work *work, const struct fanfold_filter *filter,
                              GError **error)
{
    struct taken taken[WORK_MOST_GROUPS] = {0};
    const enum fanfold_result result = take(work, 0, filter, &taken[0].job);

    if (result != FANFOLD_OK && result != FANFOLD_PENDING)
        fail_result(error, result);
    if (result != FANFOLD_OK)
        return result;

    const size_t count = work->target.folder ? take_rest_of_job(work, *filter, taken) : 1;
    bool is_done = write_job(work, taken, count, error);
    target_abandon(&work->target);
    for (size_t i = 0; i < count; i++) {
        is_done = is_done && give_back(work, i, &taken[i], error);
        g_free(taken[i].fault);
    }
    if (is_done)
        return FANFOLD_OK;
    return error_code(*error) == FANFOLD_NO_SERVER ? FANFOLD_NO_SERVER : FANFOLD_IO;
}

int work_fd(const struct work *work)
{
    return fanfold_selector_fd(work->selectors[0]);
}

void work_disconnect(struct work *work)
{
    for (size_t i = 0; i < WORK_MOST_GROUPS; i++)
        g_clear_pointer(&work->selectors[i], fanfold_selector_close);
    g_clear_pointer(&work->client, fanfold_disconnect);
}
