/* Gathers pages into a batch, and makes its document. */
#include "drivers/feeder/batch.h"

#include "lib/attrs.h"

#include <string.h>

static struct setup setup_of(const struct fanfold_page *page, const struct fanfold_place *place)
{
    const struct fanfold_attrs *attrs = place->dataset->attrs;
    struct setup setup = {.duplex = page->duplex,
                          .sides_asked = fanfold_attrs_get(attrs, "DUPLEX") != NULL};
    float width, height;

    if (attrs_size(attrs, "MEDIA", &width, &height)) {
        setup.width = medium_length(width);
        setup.height = medium_length(height);
    }

    /* Nearly every form definition asks for source 1, by which it means the usual paper. */
    if (fanfold_attrs_get(attrs, "INTRAY"))
        g_strlcpy(setup.tray, fanfold_attrs_get(attrs, "INTRAY"), KEYWORD_SIZE);
    else if (page->tray > 1)
        g_snprintf(setup.tray, KEYWORD_SIZE, "%u", page->tray);
    g_strlcpy(setup.bin, attrs_get_or(attrs, "OUTBIN", ""), KEYWORD_SIZE);
    return setup;
}

static void release_page(void *page)
{
    fanfold_pool_unref(((struct fanfold_page *)page)->pool);
}

struct batch *batch_new(const struct fanfold_page *page, const struct fanfold_place *place,
                        unsigned most_pages)
{
    struct batch *batch = g_atomic_rc_box_new(struct batch);
    const struct fsi_separator_data *job = place->group->job;

    *batch = (struct batch){
        .group = place->group,
        .token = g_strdup(place->group->token),
        .title = g_strdup_printf("%s.%s", job->job_name, job->job_id),
        .owner = g_strdup(*job->owner ? job->owner : g_get_user_name()),
        .setup = setup_of(page, place),
        .first = place->sequence,
        .most_pages = most_pages,
        .pages = g_ptr_array_new_with_free_func(release_page),
    };
    return batch;
}

struct batch *batch_ref(struct batch *batch)
{
    return g_atomic_rc_box_acquire(batch);
}

static void clear_batch(void *data)
{
    struct batch *batch = data;

    g_clear_pointer(&batch->document, document_free);
    g_clear_error(&batch->fault);
    g_ptr_array_unref(batch->pages);
    g_free(batch->token);
    g_free(batch->title);
    g_free(batch->owner);
}

void batch_unref(struct batch *batch)
{
    g_atomic_rc_box_release_full(batch, clear_batch);
}

static bool ends_on_a_sheet(const struct batch *batch)
{
    const struct fanfold_page *last = batch->pages->pdata[batch->pages->len - 1];

    return last->duplex == FANFOLD_SIMPLEX || last->back;
}

bool batch_suits(const struct batch *batch, const struct fanfold_page *page,
                 const struct fanfold_place *place)
{
    if (place->group != batch->group)
        return false;
    if (!ends_on_a_sheet(batch))
        return page->back;

    const struct setup *have = &batch->setup, want = setup_of(page, place);
    return have->width == want.width && have->height == want.height &&
           have->duplex == want.duplex && have->sides_asked == want.sides_asked &&
           strcmp(have->tray, want.tray) == 0 && strcmp(have->bin, want.bin) == 0;
}

void batch_add(struct batch *batch, const struct fanfold_page *page)
{
    fanfold_pool_ref(page->pool);
    g_ptr_array_add(batch->pages, (void *)page);
}

bool batch_is_full(const struct batch *batch)
{
    return batch->pages->len >= batch->most_pages && ends_on_a_sheet(batch);
}

struct document *batch_prepare(struct batch *batch, const struct abilities *abilities,
                               const char *folder, GError **error)
{
    g_autoptr(GPtrArray) warnings = g_ptr_array_new_with_free_func(g_free);
    struct ticket ticket;

    abilities_choose(abilities, &batch->setup, &ticket, warnings);
    ticket.title = batch->title;
    ticket.owner = batch->owner;

    struct document *document = document_new(&ticket, batch->pages, folder, &batch->dropped, error);
    if (document)
        g_ptr_array_extend_and_steal(document->warnings, g_steal_pointer(&warnings));
    return document;
}

bool batch_is_current(const struct batch *batch, const struct abilities *abilities)
{
    g_autoptr(GPtrArray) warnings = g_ptr_array_new_with_free_func(g_free);
    const struct ticket *was = &batch->document->ticket;
    struct ticket now;

    abilities_choose(abilities, &batch->setup, &now, warnings);
    return now.dialect.language == was->dialect.language && now.dialect.dpi == was->dialect.dpi &&
           now.dialect.pjl == was->dialect.pjl && now.duplex == was->duplex &&
           now.medium.width == was->medium.width && now.medium.height == was->medium.height;
}
