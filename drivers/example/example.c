/* A device-level driver: each output group becomes a text file, with a form feed after each page.
 *     cc -shared -fPIC example.c -o example.so $(pkg-config --cflags --libs fanfold-driver) */
#include <fanfold/driver.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

static enum fanfold_result open_device(struct fanfold_printer *printer, void **folder)
{
    *folder = (void *)fanfold_attrs_get(printer->parameters, "OUTDIR");
    return access(*folder, W_OK) == 0 ? FANFOLD_OK
                                      : fanfold_fail(FANFOLD_IO, "%s: %m", (char *)*folder);
}

static char *name(char path[PATH_MAX], const char *folder, const struct fanfold_group *group)
{
    snprintf(path, PATH_MAX, "%s/%s.%s.txt", folder, group->job->job_id, group->token);
    return path;
}

/* A group starts empty, and after a crash goes back to the length that `save` noted. */
static enum fanfold_result begin_group(void *folder, struct fanfold_group *group, uint64_t *pages)
{
    char path[PATH_MAX];
    FILE *file = fopen(name(path, folder, group), "we");

    return file && fclose(file) == 0 ? FANFOLD_OK : fanfold_fail(FANFOLD_IO, "%s: %m", path);
}

static enum fanfold_result restore(void *folder, struct fanfold_group *group, const void *state,
                                   size_t size, uint64_t *pages)
{
    char path[PATH_MAX];
    long length;

    memcpy(&length, state, sizeof length);
    if (access(name(path, folder, group), F_OK) < 0)
        return FANFOLD_NOT_FOUND;
    return truncate(path, length) == 0 ? FANFOLD_OK : fanfold_fail(FANFOLD_IO, "%s: %m", path);
}

static enum fanfold_result put_page(void *folder, const struct fanfold_page *page,
                                    const struct fanfold_place *place)
{
    char path[PATH_MAX];
    FILE *file = fopen(name(path, folder, place->group), "ae");
    int line = 1, column = 1;

    if (!file)
        return fanfold_fail(FANFOLD_IO, "%s: %m", path);
    for (const struct fanfold_item *item = page->items; item; item = item->next) {
        if (item->kind != FANFOLD_ITEM_TEXT || item->line == 0)
            continue;
        for (; line < item->line; line++, column = 1)
            putc('\n', file);
        if (item->column < column) { /* overprinting */
            putc('\r', file);
            column = 1;
        }
        fprintf(file, "%*s%.*s", item->column - column, "", (int)item->length, item->text);
        column = item->column;
        for (uint32_t i = 0; i < item->length; i++)
            column += (item->text[i] & 0xc0) != 0x80; /* characters, not bytes */
    }
    fputs("\n\f", file);
    return (ferror(file) | fclose(file)) == 0 ? FANFOLD_OK
                                              : fanfold_fail(FANFOLD_IO, "%s: %m", path);
}

/* With no `status`, this is where pages are made safe. */
static enum fanfold_result save(void *folder, struct fanfold_group *group, uint64_t pages,
                                void *state, size_t *size)
{
    char path[PATH_MAX];
    FILE *file = fopen(name(path, folder, group), "ae");
    long length = file && fsync(fileno(file)) == 0 ? ftell(file) : -1;

    if (!file || fclose(file) != 0 || length < 0)
        return fanfold_fail(FANFOLD_IO, "%s: %m", path);
    memcpy(state, &length, *size = sizeof length);
    return FANFOLD_OK;
}

static const struct fanfold_driver driver = {
    .size = sizeof driver,
    .formatter = fanfold_format_1403,
    .open = open_device,
    .begin_group = begin_group,
    .put_page = put_page,
    .save = save,
    .restore = restore,
};

static const struct fanfold_parameter parameters[] = {
    {"OUTDIR", FANFOLD_PARAMETER_PATH, "Folder for the files", NULL, FANFOLD_PARAMETER_REQUIRED},
    {NULL},
};

FANFOLD_PLUGIN(.name = "EXAMPLE", .description = "Line printer, to text files",
               .parameters = parameters, .driver = &driver);
