/* The virtual printer's paper path, its pace and its panel.
 *
 * A page is at the observation point as soon as it is put, so there is no buffer before it. It
 * then waits in the path until PAPERPATH more have come or the path is run out. */
#include "drivers/virtual/virtual.h"

#include "drivers/virtual/names.h"
#include "drivers/virtual/stacker.h"
#include "lib/attrs.h"

#include <math.h>

/* A paced printer that was woken late makes up for at most this long. */
#define MOST_CATCHING_UP (20 * G_TIME_SPAN_MILLISECOND)
#define MEDIA_MARGIN 18

/* clang-format off */
const struct fanfold_parameter virtual_parameters[] = {
    {"OUTDIR", FANFOLD_PARAMETER_PATH, "Folder for the PDFs (default: the printer's folder in the spool)"},
    {"OUTNAME", FANFOLD_PARAMETER_TEMPLATE, "Their names", NAMES_STANDARD, .choices = NAMES_FIELDS},
    {"PPM", FANFOLD_PARAMETER_NUMBER, "Pages a minute; 0 is full speed", "0", .most = 6000000},
    {"PAPERPATH", FANFOLD_PARAMETER_NUMBER, "Pages between the observation point and the stacker", "0", .most = 1000},
    {"SYNC", FANFOLD_PARAMETER_FLAG, "Count a page as stacked only when it is on the disk", "YES"},
    {NULL},
};
/* clang-format on */

/* A page in the path. */
struct side {
    const struct fanfold_page *page;
    struct fanfold_group *group;
    struct pdf_sheet media; /* of no width for the page's own size */
    char *bookmark;
};

struct device {
    struct stacker *stacker;
    GQueue path;
    unsigned path_length;
    unsigned running_out; /* pages that are to leave though none pushes them */
    int64_t page_time;    /* 0 at full speed */
    int64_t next_move;
    bool is_awaited;  /* a page was refused for coming early */
    const char *stop; /* what the operator must mend */
    bool is_jammed;   /* until `clear` */
    GError *bad_page; /* the first in the path cannot be drawn; likewise */
};

static void side_free(void *data)
{
    struct side *side = data;

    fanfold_pool_unref(side->page->pool);
    g_free(side->bookmark);
    g_free(side);
}

enum fanfold_result virtual_open(struct fanfold_printer *printer, void **handle)
{
    g_autoptr(GError) error = NULL;
    struct stacker *stacker = stacker_new(printer, &error);
    const long pace = fanfold_attrs_number(printer->parameters, "PPM", 0);

    if (!stacker)
        return error_result(error);

    struct device *device = g_new0(struct device, 1);
    device->stacker = stacker;
    device->path_length = fanfold_attrs_number(printer->parameters, "PAPERPATH", 0);
    device->page_time = pace > 0 ? G_TIME_SPAN_MINUTE / pace : 0;
    *handle = device;
    return FANFOLD_OK;
}

void virtual_close(void *handle)
{
    struct device *device = handle;

    g_queue_clear_full(&device->path, side_free);
    g_clear_error(&device->bad_page);
    stacker_free(device->stacker);
    g_free(device);
}

static bool is_stopped(const struct device *device)
{
    return device->stop || device->is_jammed || device->bad_page;
}

/* Whether the paper may move by a page now. If so, the next move is that much later. */
static bool take_turn(struct device *device)
{
    if (device->page_time == 0)
        return true;

    const int64_t now = g_get_monotonic_time();
    device->is_awaited = now < device->next_move;
    if (!device->is_awaited)
        device->next_move = MAX(device->next_move, now - MOST_CATCHING_UP) + device->page_time;
    return !device->is_awaited;
}

static bool stack(struct device *device, const struct side *side, GError **error)
{
    return stacker_add(device->stacker, side->group, side->page,
                       side->media.width > 0 ? &side->media : NULL, side->bookmark, error);
}

/* A page that cannot be drawn stops the path, and `status` reports it when its turn comes. */
static bool stack_oldest(struct device *device, GError **error)
{
    g_autoptr(GError) cause = NULL;

    if (stack(device, g_queue_peek_head(&device->path), &cause)) {
        side_free(g_queue_pop_head(&device->path));
        device->running_out -= device->running_out > 0;
        return true;
    }
    if (error_code(cause) != FANFOLD_BAD_DATA) {
        g_propagate_error(error, g_steal_pointer(&cause));
        return false;
    }
    device->bad_page = g_steal_pointer(&cause);
    return true;
}

/* A page that is scaled keeps clear of the edges, which office printers cannot reach. */
static struct pdf_sheet media_for(const struct fanfold_page *page,
                                  const struct fanfold_attrs *attrs)
{
    float width, height;

    if (!attrs_size(attrs, "MEDIA", &width, &height))
        return (struct pdf_sheet){0};

    const bool fits = fabsf(MAX(width, height) - MAX(page->width, page->height)) < 1 &&
                      fabsf(MIN(width, height) - MIN(page->width, page->height)) < 1;
    const float margin = fits ? 0 : MIN(MEDIA_MARGIN, MIN(width, height) / 16);
    return (struct pdf_sheet){width, height, margin, margin, margin, margin, .upright = true};
}

/* STEP.PROCSTEP.DDNAME, as JCL refers to a data set. Files that are printed together all have one
 * DDNAME, so their own names follow it. */
static char *bookmark_for(const struct fanfold_place *place)
{
    const struct fsi_separator_data *job = place->dataset->separator;
    const uint32_t alone = FSI_GROUP_START | FSI_GROUP_END;
    const char *name = fanfold_attrs_get(place->dataset->attrs, "DSNAME");
    GString *title = g_string_new(NULL);

    if (*job->step)
        g_string_append_printf(title, "%s.", job->step);
    if (*job->proc_step)
        g_string_append_printf(title, "%s.", job->proc_step);
    g_string_append(title, job->ddname);
    if (name && !*job->step && (place->dataset->group_flags & alone) != alone)
        g_string_append_printf(title, " %s", name);
    if (place->copy > 1)
        g_string_append_printf(title, " (copy %u)", place->copy);
    return g_string_free(title, FALSE);
}

enum fanfold_result virtual_put_page(void *handle, const struct fanfold_page *page,
                                     const struct fanfold_place *place)
{
    struct device *device = handle;
    g_autoptr(GError) error = NULL;

    if (is_stopped(device) || !take_turn(device))
        return FANFOLD_PENDING;

    g_autofree char *bookmark = place->opens_dataset ? bookmark_for(place) : NULL;
    struct side side = {page, place->group, media_for(page, place->dataset->attrs), bookmark};
    if (device->path_length == 0) {
        stack(device, &side, &error);
        return error_result(error);
    }

    fanfold_pool_ref(page->pool);
    side.bookmark = g_steal_pointer(&bookmark);
    g_queue_push_tail(&device->path, g_memdup2(&side, sizeof side));
    if (device->path.length > device->path_length)
        stack_oldest(device, &error);
    return error_result(error);
}

enum fanfold_result virtual_flush(void *handle)
{
    struct device *device = handle;

    stacker_hurry(device->stacker);
    return FANFOLD_OK;
}

enum fanfold_result virtual_run_out(void *handle)
{
    struct device *device = handle;

    device->running_out = device->path.length;
    return virtual_flush(device);
}

static bool advance(struct device *device, struct stacker_status *status, GError **error)
{
    const bool was_running_out = device->running_out > 0;

    while (device->running_out > 0 && !is_stopped(device) && take_turn(device))
        if (!stack_oldest(device, error))
            return false;
    if (is_stopped(device) || (was_running_out && device->running_out == 0))
        stacker_hurry(device->stacker);
    return stacker_poll(device->stacker, status, error);
}

/* What has left the path is not lost in a jam, so it must be stacked before the count is taken. */
enum fanfold_result virtual_clear(void *handle)
{
    struct device *device = handle;
    g_autoptr(GError) error = NULL;
    struct stacker_status stacker;

    if (!device->is_jammed && !device->bad_page)
        return FANFOLD_OK;
    if (!advance(device, &stacker, &error))
        return error_result(error);
    if (stacker.unsynced > 0)
        return FANFOLD_PENDING;
    g_queue_clear_full(&device->path, side_free);
    g_clear_error(&device->bad_page);
    device->running_out = 0;
    device->is_jammed = false;
    return FANFOLD_OK;
}

static unsigned recheck_ms(struct device *device, int64_t due)
{
    const int64_t now = g_get_monotonic_time();

    if (device->is_awaited && !is_stopped(device))
        due = due ? MIN(due, device->next_move) : device->next_move;
    if (now >= device->next_move && device->running_out == 0)
        device->is_awaited = false;
    return due ? MAX(due - now, 0) / G_TIME_SPAN_MILLISECOND + 1 : 0;
}

enum fanfold_result virtual_status(void *handle, struct fanfold_device_status *status)
{
    struct device *device = handle;
    g_autoptr(GError) error = NULL;
    struct stacker_status stacker;

    if (!advance(device, &stacker, &error))
        return error_result(error);
    status->stacked = stacker.stacked;
    status->observed = stacker.stacked + stacker.unsynced + device->path.length;
    status->condition = device->is_jammed ? FANFOLD_DEVICE_JAMMED
                        : device->stop    ? FANFOLD_DEVICE_INTERVENTION
                                          : FANFOLD_DEVICE_READY;
    status->reason = device->is_jammed ? "paper jam" : device->stop;
    status->recheck_ms = recheck_ms(device, stacker.due);
    return stacker.unsynced == 0 ? error_result(device->bad_page) : FANFOLD_OK;
}

enum fanfold_result virtual_control(void *handle, const char *key)
{
    struct device *device = handle;

    if (g_ascii_strcasecmp(key, "JAM") == 0) {
        device->is_jammed = true;
        device->stop = "paper jam";
    } else if (g_ascii_strcasecmp(key, "PAPEROUT") == 0) {
        device->stop = "out of paper";
    } else if (g_ascii_strcasecmp(key, "READY") == 0) {
        device->stop = NULL;
    } else {
        return fanfold_fail(FANFOLD_INVALID, "this printer's keys are JAM, PAPEROUT and READY");
    }
    return FANFOLD_OK;
}

enum fanfold_result virtual_begin_group(void *handle, struct fanfold_group *group, uint64_t *pages)
{
    return virtual_restore(handle, group, NULL, 0, pages);
}

enum fanfold_result virtual_restore(void *handle, struct fanfold_group *group, const void *state,
                                    size_t size, uint64_t *pages)
{
    struct device *device = handle;
    g_autoptr(GError) error = NULL;

    stacker_open_group(device->stacker, group, state, size, pages, &error);
    return error_result(error);
}

enum fanfold_result virtual_save(void *handle, struct fanfold_group *group, uint64_t pages,
                                 void *state, size_t *size)
{
    g_autoptr(GError) error = NULL;

    stacker_save(group, state, size, &error);
    return error_result(error);
}

enum fanfold_result virtual_end_group(void *handle, struct fanfold_group *group,
                                      enum fanfold_group_end end)
{
    struct device *device = handle;
    g_autoptr(GError) error = NULL;

    stacker_end_group(device->stacker, group, &error);
    return error_result(error);
}
