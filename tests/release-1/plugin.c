/* A driver as its author built it against release 1: it writes each text's page and line. */
#include <fanfold/driver.h>
#include <stdio.h>

static enum fanfold_result open_file(struct fanfold_printer *printer, void **device)
{
    *device = fopen(fanfold_attrs_get(printer->parameters, "FILE"), "a");
    return *device ? FANFOLD_OK : fanfold_fail(FANFOLD_IO, "cannot open the file");
}

static void close_file(void *device)
{
    fclose(device);
}

static enum fanfold_result put_page(void *device, const struct fanfold_page *page,
                                    const struct fanfold_place *place)
{
    for (const struct fanfold_item *item = page->items; item; item = item->next)
        if (item->kind == FANFOLD_ITEM_TEXT)
            fprintf(device, "%s %d %d %.*s\n", place->group->job->job_name, (int)place->page,
                    item->line, (int)item->length, item->text);
    return fflush(device) == 0 ? FANFOLD_OK : fanfold_fail(FANFOLD_IO, "cannot write the file");
}

static const struct fanfold_parameter parameters[] = {
    {"FILE", FANFOLD_PARAMETER_PATH, "Where the text goes", NULL, FANFOLD_PARAMETER_REQUIRED},
    {0},
};

static const struct fanfold_driver driver = {
    .size = sizeof driver,
    .formatter = fanfold_format_1403,
    .open = open_file,
    .close = close_file,
    .put_page = put_page,
};

FANFOLD_PLUGIN(.name = "OLD", .description = "Text", .parameters = parameters, .driver = &driver);
