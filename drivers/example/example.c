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
    return FANFOLD_OK;
}

static FILE *open_file(const char *folder, const struct fanfold_group *group, const char *mode)
{
    char path[PATH_MAX];

    snprintf(path, sizeof path, "%s/%s.%s.txt", folder, group->job->job_id, group->token);
    return fopen(path, mode);
}

static enum fanfold_result close_file(const char *folder, FILE *file, bool written)
{
    bool closed = file && (ferror(file) | fclose(file)) == 0;

    return closed && written ? FANFOLD_OK : fanfold_fail(FANFOLD_IO, "%s: %m", folder);
}

static enum fanfold_result put_page(void *folder, const struct fanfold_page *page,
                                    const struct fanfold_place *place)
{
    FILE *file = open_file(folder, place->group, place->sequence == 1 ? "we" : "ae");
    int line = 1, column = 1;

    for (const struct fanfold_item *item = page->items; file && item; item = item->next) {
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
    return close_file(folder, file, file && fputs("\n\f", file) >= 0);
}

/* With no `status`, this is where pages are made safe. After a crash, the file is cut back. */
static enum fanfold_result save(void *folder, struct fanfold_group *group, uint64_t pages,
                                void *state, size_t *size)
{
    FILE *file = open_file(folder, group, "ae");
    long length = file && fsync(fileno(file)) == 0 ? ftell(file) : -1;

    memcpy(state, &length, *size = sizeof length);
    return close_file(folder, file, length >= 0);
}

static enum fanfold_result restore(void *folder, struct fanfold_group *group, const void *state,
                                   size_t size, uint64_t *pages)
{
    FILE *file = open_file(folder, group, "r+e");
    long length;

    memcpy(&length, state, sizeof length);
    return file ? close_file(folder, file, ftruncate(fileno(file), length) == 0)
                : FANFOLD_NOT_FOUND;
}

static const struct fanfold_driver driver = {.size = sizeof driver,
                                             .formatter = fanfold_format_1403,
                                             .open = open_device,
                                             .put_page = put_page,
                                             .save = save,
                                             .restore = restore};

static const struct fanfold_parameter parameters[] = {
    {"OUTDIR", FANFOLD_PARAMETER_PATH, "Folder for the files", NULL, FANFOLD_PARAMETER_REQUIRED},
    {NULL},
};

FANFOLD_PLUGIN(.name = "EXAMPLE", .description = "Line printer, to text files",
               .parameters = parameters, .driver = &driver);
