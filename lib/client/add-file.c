/* Spools a file or a pipe as a data set. */
#include "lib/client/sysout.h"
#include "lib/fields.h"
#include "lib/input/input.h"

#include <errno.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#define READ_BYTES 131072
/* A pipe that is quiet for this long has paused, and what it gave is shown to browsers. */
#define PAUSE_MILLISECONDS 100

struct transfer {
    struct fanfold_job *job;
    struct fanfold_sysout *sysout;
    struct input *input;
    int fd;
    const char *name;
    uint64_t size; /* 0 for a pipe */
    struct fanfold_file_observer observer;
};

static bool begin(void *context, const struct fanfold_attrs *attrs, GError **error)
{
    struct transfer *transfer = context;

    return succeeded(fanfold_sysout_open(transfer->job, attrs, &transfer->sysout), error);
}

static bool take_record(void *context, const uint8_t *data, size_t length, GError **error)
{
    const struct transfer *transfer = context;

    return sysout_gather(transfer->sysout, data, length, error);
}

static bool send_gathered(const struct transfer *transfer, GError **error)
{
    if (!transfer->sysout || sysout_send(transfer->sysout, error))
        return true;
    g_prefix_error(error, "%s: ", transfer->name);
    return false;
}

static bool wait_for_pipe(const struct transfer *transfer, GError **error)
{
    struct pollfd source = {transfer->fd, POLLIN};

    if (!send_gathered(transfer, error))
        return false;
    if (poll(&source, 1, PAUSE_MILLISECONDS) > 0)
        return true;
    if (!input_pause(transfer->input, error) || !send_gathered(transfer, error))
        return false;
    TEMP_FAILURE_RETRY(poll(&source, 1, -1));
    return true;
}

static bool read_all(const struct transfer *transfer, GError **error)
{
    const struct fanfold_file_observer *observer = &transfer->observer;
    g_autofree char *buffer = g_malloc(READ_BYTES);

    for (uint64_t done = 0;;) {
        if (transfer->size == 0 && !wait_for_pipe(transfer, error))
            return false;

        const ssize_t count = TEMP_FAILURE_RETRY(read(transfer->fd, buffer, READ_BYTES));
        if (count <= 0)
            return count == 0 || fail_errno(error, "cannot read %s", transfer->name);
        if (!input_feed(transfer->input, buffer, (size_t)count, error))
            return false;
        done += (size_t)count;
        if (observer->progress && !observer->progress(observer->context, done, transfer->size))
            return fail(error, FANFOLD_CANCELLED, "%s: stopped", transfer->name);
    }
}

static bool measure(struct transfer *transfer, GError **error)
{
    struct stat status;

    if (fstat(transfer->fd, &status) < 0)
        return fail_errno(error, "cannot read %s", transfer->name);
    if (S_ISDIR(status.st_mode))
        return fail(error, FANFOLD_INVALID, "%s is a folder; name the files in it", transfer->name);

    const off_t start = S_ISREG(status.st_mode) ? lseek(transfer->fd, 0, SEEK_CUR) : -1;
    if (start >= 0 && start < status.st_size) {
        transfer->size = (uint64_t)(status.st_size - start);
        input_expect(transfer->input, transfer->size);
    }
    return true;
}

enum fanfold_result fanfold_job_add_file(struct fanfold_job *job, int fd, const char *name,
                                         const struct fanfold_attrs *attrs,
                                         const struct fanfold_file_observer *observer)
{
    static const struct input_sink sink = {begin, take_record};
    struct transfer transfer = {.job = job, .fd = fd, .name = name ? name : "the file"};
    g_autoptr(FanfoldAttrs) given = fanfold_attrs_copy(attrs);
    g_autoptr(GError) error = NULL;

    fanfold_attrs_fill(given, job_attrs(job));
    if (!fields_copy_sized(&transfer.observer, sizeof transfer.observer, observer, &error))
        return error_result(error);

    g_autoptr(Input) input = transfer.input = input_new(transfer.name, given, &sink, &transfer);
    if (!measure(&transfer, &error) || !read_all(&transfer, &error) ||
        !input_finish(input, &error)) {
        send_gathered(&transfer, NULL);
        return error_result(error);
    }
    if (transfer.sysout && !sysout_finish(transfer.sysout, input_attrs(input), false, &error))
        return fanfold_fail(error_code(error), "%s: %s", transfer.name, error->message);
    if (transfer.observer.detected)
        transfer.observer.detected(transfer.observer.context, input_summary(input),
                                   input_attrs(input));
    return FANFOLD_OK;
}
