/* Work selection across all the printers. */
#include "spool/devices/choose.h"

#include "spool/devices/devices.h"
#include "spool/devices/ledger.h"
#include "spool/devices/news.h"

#define ALL_CRITERIA UINT_MAX

struct search {
    const struct printer *printer;
    unsigned wishes; /* criteria after the slash that this pass insists on */
};

static bool would_take(const struct printer *printer, const struct group *group)
{
    return printer->wanted && !criteria_refusal(&printer->settings->criteria, group, ALL_CRITERIA);
}

static bool takes_page_mode(const struct printer *printer)
{
    return criteria_take_page_mode(&printer->settings->criteria);
}

/* A started 3800 that would take a group that asks for one, if this printer is none; or NULL. */
static const struct printer *better_equipped(const struct printer *printer,
                                             const struct group *group)
{
    const GPtrArray *printers = printer->devices->printers;

    for (guint i = 0; group->wants_3800 && !takes_page_mode(printer) && i < printers->len; i++)
        if (takes_page_mode(printers->pdata[i]) && would_take(printers->pdata[i], group))
            return printers->pdata[i];
    return NULL;
}

static bool takes_setup(void *context, const struct group *group)
{
    const struct printer *printer = ((const struct search *)context)->printer;

    if (g_str_equal(group->writer, NEWS_WRITER) ||
        criteria_refusal(&printer->settings->criteria, group, CRITERIA_OF_SETUP))
        return false;

    /* This only saves looking at each group of a long queue for a 3800. */
    const struct printer *other = group->begun_on ? NULL : better_equipped(printer, group);
    return !other || !criteria_go_by_setup(&other->settings->criteria);
}

static bool takes(void *context, const struct group *group)
{
    const struct search *search = context;
    const struct printer *printer = search->printer;
    const struct criteria *criteria = &printer->settings->criteria;
    const struct printer *begun_on =
        group->begun_on ? printer_find(printer->devices, group->begun_on) : NULL;

    if (criteria_refusal(criteria, group, ~CRITERIA_OF_SETUP))
        return false;
    /* That printer has the first part of the output. */
    if (begun_on && would_take(begun_on, group))
        return begun_on == printer;
    return criteria_met(criteria, group, search->wishes) && !better_equipped(printer, group);
}

static int prefer(void *context, const struct group *a, const struct group *b)
{
    const struct printer *printer = ((const struct search *)context)->printer;

    return criteria_prefer(&printer->settings->criteria, &printer->mounted, a, b);
}

/* The queue offers only the best group of each set-up, so a wish that tells the groups of one
 * set-up apart takes a pass of its own: first all wishes, then fewer, the rightmost going first. */
static struct group *take(const struct printer *printer, GError **error)
{
    const struct criteria *criteria = &printer->settings->criteria;
    struct search search = {printer};
    const struct selector selector = {printer->name, takes_setup, takes, prefer, &search};
    unsigned wishes[CRITERION_COUNT];
    unsigned count = 0;

    for (unsigned i = criteria->count; i-- > criteria->before_slash;)
        if (criteria->order[i] >= BY_LIMIT)
            wishes[count++] = 1U << criteria->order[i];

    for (unsigned pass = 1U << count; pass-- > 0;) {
        search.wishes = 0;
        for (unsigned i = 0; i < count; i++)
            search.wishes |= pass >> i & 1 ? wishes[i] : 0;

        struct group *group = selection_take(printer_spool(printer), &selector, error);
        if (group || *error)
            return group;
    }
    return NULL;
}

struct selection *choose_group(struct printer *printer, GError **error)
{
    struct spool *spool = printer_spool(printer);
    struct selection *selection = g_new0(struct selection, 1);

    /* One transaction, so that a failure leaves nothing selected. */
    store_begin(spool->store);
    g_autoptr(GError) cause = NULL;
    selection->group = take(printer, &cause);
    if (selection->group) {
        selection->job = jobs_get(spool, selection->group->job, NULL);
        selection->outputs = outputs_of_group(spool, selection->group->key, NULL);
    }
    if (!store_commit(spool->store, error) || !selection->job || !selection->outputs) {
        selection_free(selection);
        return NULL;
    }

    selection->crashes = selection->group->crashes;
    for (guint i = selection->outputs->len; i-- > 0;) {
        const struct output *output = selection->outputs->pdata[i];

        selection->continued |= output->done || output->checkpoint;
        if (output->done)
            g_ptr_array_remove_index(selection->outputs, i);
    }
    return selection;
}

/* The higher, the more surely this printer gets the group; 0 if it would not take it. */
static int claim(const struct printer *printer, const struct group *group)
{
    if (g_strcmp0(group->selected_by, printer->name) == 0)
        return 5;
    if (criteria_refusal(&printer->settings->criteria, group, ALL_CRITERIA))
        return 0;
    if (!printer->wanted)
        return 1;
    if (g_strcmp0(group->begun_on, printer->name) == 0)
        return 4;
    return better_equipped(printer, group) ? 2 : 3;
}

struct foreseen_printer *devices_foresee(struct devices *devices, const struct group *group)
{
    g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&devices->lock);
    const struct printer *best = NULL;

    for (guint i = 0; i < devices->printers->len; i++)
        if (claim(devices->printers->pdata[i], group) > (best ? claim(best, group) : 0))
            best = devices->printers->pdata[i];
    if (!best)
        return NULL;

    const struct settings *settings = best->settings;
    const struct foreseen_printer printer = {
        .name = g_strdup(best->name),
        .driver = g_strdup(settings->plugin->name),
        .emulate = g_strdup(fanfold_attrs_get(settings->parameters, "EMULATE")),
        .space = g_strdup(fanfold_attrs_get(settings->values, "SPACE")),
        .defaults = fanfold_attrs_copy(settings->defaults),
    };
    return g_memdup2(&printer, sizeof printer);
}

void foreseen_printer_free(struct foreseen_printer *printer)
{
    g_free(printer->name);
    g_free(printer->driver);
    g_free(printer->emulate);
    g_free(printer->space);
    fanfold_attrs_free(printer->defaults);
    g_free(printer);
}

static void add_refusal(GString *text, const struct printer *printer, const char *keyword)
{
    const struct settings *settings = printer->settings;
    const char *value = fanfold_attrs_get(settings->values, keyword)
                            ?: fanfold_attrs_get(settings->defaults, keyword);

    g_string_append_printf(text, "%s%s has %s%s%s%s", text->len > 0 ? ", " : "", printer->name,
                           value ? "" : "no ", keyword, value ? "=" : "", value ?: "");
    if (g_str_equal(keyword, "LIMIT"))
        g_string_append_printf(text, " and PLIM=%s", fanfold_attrs_get(settings->values, "PLIM"));
}

char *choose_explain(struct devices *devices, const struct group *group)
{
    g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&devices->lock);
    g_autoptr(GString) refusals = g_string_new(NULL);
    const char *drained = NULL;

    for (guint i = 0; i < devices->printers->len; i++) {
        const struct printer *printer = devices->printers->pdata[i];
        const char *keyword = criteria_refusal(&printer->settings->criteria, group, ALL_CRITERIA);

        if (keyword)
            add_refusal(refusals, printer, keyword);
        else if (printer->wanted)
            return devices->paused ? g_strdup("$P has stopped all new work; $S resumes it") : NULL;
        else if (!drained)
            drained = printer->name;
    }
    if (drained)
        return g_strdup_printf("%s would select it, but is drained; $S %s starts it", drained,
                               drained);
    if (*group->writer)
        return g_strdup_printf("it waits for the writer %s", group->writer);
    return g_strdup_printf("no printer selects class %c, DEST=%s, FORMS=%s, PRMODE=%s: %s",
                           group->class, group->dest, group->forms, group->prmode,
                           refusals->len > 0 ? refusals->str : "there is no printer");
}
