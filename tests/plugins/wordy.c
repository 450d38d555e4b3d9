/* A driver whose formatter gives WARNINGS warnings, and says that a restart point has POINT bytes.
 * It makes 40 empty pages, and warns of each pass that begins at a restart point. */
#include <fanfold/driver.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define PAGES 40

struct state {
    struct fanfold_source *source;
    uint8_t page;
};

static enum fanfold_result open_source(struct fanfold_source *source, void **handle)
{
    struct state *state = *handle = calloc(1, sizeof *state);
    char text[32];

    state->source = source;
    for (long i = 1; i <= fanfold_attrs_number(source->parameters, "WARNINGS", 0); i++) {
        snprintf(text, sizeof text, "warning %ld", i);
        source->warn(source, text);
    }
    return FANFOLD_OK;
}

static enum fanfold_result begin(void *handle, const struct fanfold_pass *pass, const void *restart,
                                 size_t size)
{
    struct state *state = handle;

    state->page = restart ? ((const uint8_t *)restart)[size - 1] : 0;
    if (restart)
        state->source->warn(state->source, "restarted");
    return FANFOLD_OK;
}

static enum fanfold_result next_page(void *handle, struct fanfold_page **page)
{
    if (((struct state *)handle)->page++ >= PAGES)
        return FANFOLD_END;
    if (page)
        *page = fanfold_page_new(100, 100);
    return FANFOLD_OK;
}

static size_t mark(void *handle, uint8_t restart[FANFOLD_MOST_RESTART_BYTES])
{
    const struct state *state = handle;

    memset(restart, state->page, FANFOLD_MOST_RESTART_BYTES);
    return fanfold_attrs_number(state->source->parameters, "POINT", 0);
}

static const struct fanfold_formatter *formatter(void)
{
    static const struct fanfold_formatter table = {.size = sizeof table,
                                                   .name = "WORDY",
                                                   .open = open_source,
                                                   .begin = begin,
                                                   .next_page = next_page,
                                                   .mark = mark,
                                                   .close = free};

    return &table;
}

static enum fanfold_result put_page(void *device, const struct fanfold_page *page,
                                    const struct fanfold_place *place)
{
    return FANFOLD_OK;
}

static const struct fanfold_driver driver = {
    .size = sizeof driver, .formatter = formatter, .put_page = put_page};

FANFOLD_PLUGIN(.name = "WORDY", .driver = &driver);
