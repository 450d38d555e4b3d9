/* A printer for tests, with a buffer and a paper path. Each page that it stacks becomes a line in
 * its group's file: "copy side text". FAULT= makes it a broken driver. */
#include <fanfold/driver.h>
#include <glib.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

struct sheet {
    FILE *file;
    char *line;
};

struct device {
    struct fanfold_printer *printer;
    GQueue buffer, path;
    GPtrArray *files;
    uint64_t stacked;
    long credit; /* pages that may still pass the observation point; negative for any number */
    bool running_out, jammed, rejected, fails;
    const char *stop;
    unsigned saves;
};

static long number(const struct device *device, const char *name)
{
    return fanfold_attrs_number(device->printer->parameters, name, 0);
}

static bool has(const struct device *device, const char *name, const char *value)
{
    return g_strcmp0(fanfold_attrs_get(device->printer->parameters, name), value) == 0;
}

static char *path_of(const struct device *device, const struct fanfold_group *group,
                     const char *suffix)
{
    return g_strconcat(fanfold_attrs_get(device->printer->parameters, "OUTDIR"), "/", group->token,
                       suffix, NULL);
}

static void sheet_free(void *data)
{
    g_free(((struct sheet *)data)->line);
    g_free(data);
}

static void close_file(void *file)
{
    fclose(file);
}

static enum fanfold_result open_device(struct fanfold_printer *printer, void **handle)
{
    struct device *device;

    if (access(fanfold_attrs_get(printer->parameters, "OUTDIR"), W_OK) < 0)
        return fanfold_fail(FANFOLD_IO, "no folder to print in: %m");
    *handle = device = g_new0(struct device, 1);
    device->printer = printer;
    device->files = g_ptr_array_new_with_free_func(close_file);
    device->credit = has(device, "MANUAL", "YES") ? 0 : -1;
    return FANFOLD_OK;
}

static void close_device(void *handle)
{
    struct device *device = handle;

    g_queue_clear_full(&device->buffer, sheet_free);
    g_queue_clear_full(&device->path, sheet_free);
    g_ptr_array_unref(device->files);
    g_free(device);
}

/* With FINDS=YES it keeps the pages past the checkpoint and says so, as a real printer may. */
static enum fanfold_result go_on(struct device *device, struct fanfold_group *group,
                                 const char *mode, uint64_t *pages)
{
    g_autofree char *path = path_of(device, group, ".part");
    FILE *file = fopen(path, mode);
    uint64_t lines = 0;

    if (!file)
        return fanfold_fail(FANFOLD_NOT_FOUND, "cannot open %s: %m", path);
    for (int c; (lines < *pages || has(device, "FINDS", "YES")) && (c = getc(file)) != EOF;)
        lines += c == '\n';
    if (fseek(file, 0, SEEK_CUR) < 0 || ftruncate(fileno(file), ftell(file)) < 0)
        abort();
    lines += *pages > 0 && has(device, "FAULT", "LOSE");
    device->stacked += lines - *pages;
    *pages = lines;
    group->data = file;
    g_ptr_array_add(device->files, file);
    return FANFOLD_OK;
}

static enum fanfold_result begin_group(void *device, struct fanfold_group *group, uint64_t *pages)
{
    return go_on(device, group, "a+e", pages);
}

static enum fanfold_result restore(void *device, struct fanfold_group *group, const void *state,
                                   size_t size, uint64_t *pages)
{
    if (size != MAX(sizeof *pages, (size_t)number(device, "STATE")) ||
        memcmp(state, pages, sizeof *pages) != 0)
        return fanfold_fail(FANFOLD_IO, "this is not the state that was saved");
    return go_on(device, group, "r+e", pages);
}

/* Every other call is pending, as with a sync in the background. */
static enum fanfold_result save(void *handle, struct fanfold_group *group, uint64_t pages,
                                void *state, size_t *size)
{
    struct device *device = handle;

    if (has(device, "SLOWSAVE", "YES") && device->saves++ % 2 == 0) {
        device->printer->wake(device->printer);
        return FANFOLD_PENDING;
    }
    memset(state, 0, FANFOLD_MOST_DEVICE_STATE);
    memcpy(state, &pages, sizeof pages);
    *size = MAX(sizeof pages, (size_t)number(device, "STATE"));
    return FANFOLD_OK;
}

static enum fanfold_result end_group(void *handle, struct fanfold_group *group,
                                     enum fanfold_group_end end)
{
    struct device *device = handle;
    g_autofree char *part = path_of(device, group, ".part");
    g_autofree char *path = path_of(device, group, end == FANFOLD_GROUP_COMPLETE ? ".txt" : ".cut");

    if (!has(device, "FAULT", "EARLY"))
        g_ptr_array_remove(device->files, group->data);
    if (access(path, F_OK) == 0 || rename(part, path) < 0)
        return fanfold_fail(FANFOLD_IO, "the token %s has been used before", group->token);
    return FANFOLD_OK;
}

static bool is_bad(const struct sheet *sheet)
{
    return strstr(sheet->line, "UNPRINTABLE");
}

static void stack_down_to(struct device *device, unsigned length)
{
    while (device->path.length > length) {
        struct sheet *sheet = g_queue_pop_head(&device->path);

        fputs(sheet->line, sheet->file);
        if (!has(device, "FAULT", "EARLY"))
            fflush(sheet->file);
        device->stacked++;
        sheet_free(sheet);
    }
}

static void move_paper(struct device *device)
{
    while (!device->stop && device->credit != 0 && device->buffer.length > 0) {
        device->rejected = is_bad(device->buffer.head->data);
        if (device->rejected) {
            stack_down_to(device, 0);
            return;
        }
        g_queue_push_tail(&device->path, g_queue_pop_head(&device->buffer));
        stack_down_to(device, number(device, "PAPERPATH"));
        if (--device->credit == 0)
            device->printer->message(device->printer, NULL, FSI_INFO, "fed");
    }
    if (!device->stop && device->running_out && device->buffer.length == 0)
        stack_down_to(device, 0);
}

static enum fanfold_result put_page(void *handle, const struct fanfold_page *page,
                                    const struct fanfold_place *place)
{
    struct device *device = handle;

    while (has(device, "FAULT", "HANG"))
        pause();
    if (device->fails)
        return fanfold_fail(FANFOLD_IO, "the hammers have melted");
    if (device->buffer.length > number(device, "BUFFER"))
        return FANFOLD_PENDING;

    struct sheet *sheet = g_new(struct sheet, 1);
    GString *line = g_string_new(NULL);
    g_string_printf(line, "%u %s", place->copy, page->back ? "back" : "front");
    for (const struct fanfold_item *item = page->items; item; item = item->next)
        if (item->kind == FANFOLD_ITEM_TEXT)
            g_string_append_printf(line, " %u:%.*s", item->line, (int)item->length, item->text);
    *sheet =
        (struct sheet){place->group->data, g_string_free(g_string_append_c(line, '\n'), false)};
    if (is_bad(sheet) && number(device, "BUFFER") == 0) {
        sheet_free(sheet);
        return fanfold_fail(FANFOLD_BAD_DATA, "page %u is refused", (unsigned)place->page);
    }
    g_queue_push_tail(&device->buffer, sheet);
    device->running_out = false;
    return FANFOLD_OK;
}

static enum fanfold_result run_out(void *handle)
{
    ((struct device *)handle)->running_out = true;
    return FANFOLD_OK;
}

static enum fanfold_result clear(void *handle)
{
    struct device *device = handle;

    if (has(device, "FAULT", "DAWDLE"))
        return FANFOLD_PENDING;
    g_queue_clear_full(&device->buffer, sheet_free);
    if (device->jammed)
        g_queue_clear_full(&device->path, sheet_free);
    device->jammed = device->rejected = device->running_out = false;
    return FANFOLD_OK;
}

static enum fanfold_result status(void *handle, struct fanfold_device_status *status)
{
    struct device *device = handle;

    move_paper(device);
    status->stacked = device->stacked + has(device, "FAULT", "BOAST");
    status->observed = device->stacked + device->path.length;
    status->reason = device->stop;
    if (device->stop)
        status->condition = device->jammed ? FANFOLD_DEVICE_JAMMED : FANFOLD_DEVICE_INTERVENTION;
    return device->rejected ? fanfold_fail(FANFOLD_BAD_DATA, "a page was aborted") : FANFOLD_OK;
}

static enum fanfold_result mount(void *handle, const struct fsi_intervention *setup)
{
    struct device *device = handle;
    g_autofree char *text =
        g_strdup_printf("mount %s with %u pages in the path", setup->forms, device->path.length);

    device->printer->message(device->printer, NULL, FSI_INFO, text);
    return FANFOLD_OK;
}

static enum fanfold_result control(void *handle, const char *key)
{
    struct device *device = handle;

    if (g_str_has_prefix(key, "FEED "))
        device->credit = strtol(key + strlen("FEED "), NULL, 10);
    else if (g_str_equal(key, "FAIL"))
        device->fails = true;
    else if (g_str_equal(key, "READY"))
        device->stop = NULL;
    else if (g_str_equal(key, "JAM") || g_str_equal(key, "PAPEROUT"))
        device->stop = key[0] == 'J' ? "paper jam" : "out of paper";
    else
        return fanfold_fail(FANFOLD_INVALID, "there is no key %s", key);
    device->jammed |= g_str_equal(key, "JAM");
    return FANFOLD_OK;
}

static const struct fanfold_driver driver = {
    .size = sizeof driver,
    .formatter = fanfold_format_auto,
    .setup = FSI_SETUP_FORMS,
    .open = open_device,
    .close = close_device,
    .begin_group = begin_group,
    .put_page = put_page,
    .run_out = run_out,
    .clear = clear,
    .status = status,
    .save = save,
    .restore = restore,
    .end_group = end_group,
    .mount = mount,
    .control = control,
};

static const struct fanfold_parameter parameters[] = {
    {"OUTDIR", FANFOLD_PARAMETER_PATH, "Where the files go", .flags = FANFOLD_PARAMETER_REQUIRED},
    {"BUFFER", FANFOLD_PARAMETER_NUMBER, "Pages that wait, besides one", "0", .most = 1000},
    {"PAPERPATH", FANFOLD_PARAMETER_NUMBER, "Pages before the stacker", "0", .most = 1000},
    {"MANUAL", FANFOLD_PARAMETER_FLAG, "Paper moves only by the key FEED n", "NO"},
    {"FINDS", FANFOLD_PARAMETER_FLAG, "Keep the pages past a checkpoint", "NO"},
    {"SLOWSAVE", FANFOLD_PARAMETER_FLAG, "Each save is pending once", "NO"},
    {"FAULT", FANFOLD_PARAMETER_CHOICE, "How it is broken",
     .choices = "HANG|LOSE|EARLY|BOAST|DAWDLE"},
    {"STATE", FANFOLD_PARAMETER_NUMBER, "Bytes that it says it has saved", "0", .most = 9999},
    {"PASSWORD", FANFOLD_PARAMETER_TEXT, "Unused", "sesame", FANFOLD_PARAMETER_SECRET},
    {NULL},
};

static enum fanfold_result discover(void (*found)(void *, const char *, const char *),
                                    void *context)
{
    found(context, "OUTDIR=/srv/print", "Acme */ 9000\nPRT9");
    return FANFOLD_OK;
}

FANFOLD_PLUGIN(.name = "RECORDER", .description = "A printer for tests", .parameters = parameters,
               .driver = &driver, .discover = discover);
