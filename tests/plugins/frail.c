/* A driver that fails on request. It adds "JOBNAME page" to the file LOG for each page, crashes
 * on page 2 of a job named POISON, and hangs on page 2 of a job named HANG, the first time. */
#include <fanfold/driver.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

static const struct fanfold_parameter parameters[] = {
    {"LOG", FANFOLD_PARAMETER_PATH, "The list of pages", NULL, FANFOLD_PARAMETER_REQUIRED},
    {"PASSWORD", FANFOLD_PARAMETER_TEXT, "Never shown", NULL, FANFOLD_PARAMETER_SECRET},
    {NULL},
};

static enum fanfold_result open_device(struct fanfold_printer *printer, void **device)
{
    const char *path = fanfold_attrs_get(printer->parameters, "LOG");

    *device = fopen(path, "ae");
    return *device ? FANFOLD_OK : fanfold_fail(FANFOLD_IO, "cannot open %s", path);
}

static void close_device(void *device)
{
    fclose(device);
}

static enum fanfold_result put_page(void *device, const struct fanfold_page *page,
                                    const struct fanfold_place *place)
{
    const char *job = place->group->job->job_name;

    if (place->page == 2 && strcmp(job, "POISON") == 0)
        raise(SIGKILL);
    if (place->page == 2 && strcmp(job, "HANG") == 0 && unlink("hang-once") == 0)
        for (;;)
            pause();
    fprintf(device, "%s %d\n", job, (int)place->page);
    fflush(device);
    return FANFOLD_OK;
}

static const struct fanfold_driver driver = {
    .size = sizeof driver,
    .formatter = fanfold_format_1403,
    .open = open_device,
    .close = close_device,
    .put_page = put_page,
};

FANFOLD_PLUGIN(.name = "FRAIL", .description = "Fails on request", .parameters = parameters,
               .driver = &driver);
