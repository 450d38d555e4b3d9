/* Builds the answer to GETDS. */
#include "spool/devices/handout.h"

#include "lib/fields.h"
#include "lib/io.h"
#include "spool/devices/ledger.h"
#include "spool/devices/news.h"

struct fanfold_attrs *handout_attrs(const struct printer *printer,
                                    const struct selection *selection)
{
    const struct output *output = selection->outputs->pdata[selection->handed];
    g_autoptr(FanfoldAttrs) own =
        selection->override ? fanfold_attrs_copy(selection->override) : fanfold_attrs_new();

    /* On its last try every stacked page has to count, or it might be held unjustly. */
    if (selection->crashes >= LAST_CHANCE_CRASHES)
        fanfold_attrs_set(own, "CKPTPAGE", "1");
    fanfold_attrs_fill(own, output->attrs);
    return spool_resolve(printer_spool(printer), own, selection->job->attrs,
                         printer->settings->defaults);
}

/* The news goes on the group's paper and under its title, but is plain lines of its own. */
static void adapt_to_news(struct fanfold_attrs *attrs, const struct dataset *news)
{
    static const char *const dropped[] = {"COPIES", "CONTROL", "INDEX",   "LINDEX",
                                          "MODIFY", "TRC",     "PAGEDEF", "FORMDEF"};
    const struct fanfold_attr_info *info;

    for (size_t i = 0; i < G_N_ELEMENTS(dropped); i++)
        fanfold_attrs_set(attrs, dropped[i], NULL);
    for (size_t i = 0; (info = fanfold_attr_table(i)); i++)
        if (info->scope == FANFOLD_ATTR_DATA)
            fanfold_attrs_set(attrs, info->name, fanfold_attrs_get(news->attrs, info->name));
}

static uint32_t mark_flags(const struct settings *settings, bool first)
{
    const struct fanfold_attrs *values = settings->values;
    uint32_t flags = settings_flag(settings, "MARK") ? FSI_DATASET_FORM_MARK : 0;

    if (attrs_is(values, "COPYMARK", "NONE") || attrs_is(values, "COPYMARK", "DEFAULT"))
        return flags;
    if (attrs_is(values, "COPYMARK", "COPY"))
        return flags | FSI_DATASET_MARK_DATASET | FSI_DATASET_MARK_COPY;
    if (attrs_is(values, "COPYMARK", "DATASET") || (first && attrs_is(values, "COPYMARK", "JOB")))
        return flags | FSI_DATASET_MARK_DATASET;
    return flags | FSI_DATASET_MARK_CONSTANT;
}

static void set_flags(struct fsi_dataset *given, const struct settings *settings,
                      const struct selection *selection, bool is_news)
{
    bool separators = settings_flag(settings, "SEP");
    bool first = selection->first_id == 0;

    given->flags = FSI_DATASET_TRACK | mark_flags(settings, first);
    if (first) {
        given->flags |= separators ? FSI_DATASET_JOB_HEADER : 0;
        given->group_flags |= FSI_GROUP_START;
    }
    if (is_news) {
        given->flags |= FSI_DATASET_ON_SEPARATOR;
        given->group_flags |= FSI_GROUP_HEADER_DEFAULTS;
        return;
    }
    if (settings_flag(settings, "SEPDS"))
        given->flags |= FSI_DATASET_HEADER;
    if (selection->handed + 1 == selection->outputs->len) {
        given->flags |= separators ? FSI_DATASET_JOB_TRAILER : 0;
        given->group_flags |= FSI_GROUP_END;
    }
}

static void put_holding(const struct printer *printer, struct holding *holding, GBytes *checkpoint,
                        struct message *reply)
{
    const struct selection *selection = holding->selection;
    const struct group *group = selection->group;
    const struct job *job = selection->job;
    const struct fanfold_attrs *attrs = holding->attrs;
    g_autofree char *dsname = dataset_name(job, holding->dataset);
    const char class[] = {group->class, 0};
    const struct fsi_separator_data separator = {
        .job_name = job->name,
        .job_id = job->id,
        .device = printer->name,
        .group = group->id,
        .destination = group->dest,
        .room = attrs_get_or(attrs, "ROOM", ""),
        .programmer = attrs_get_or(attrs, "PROGRAMMER", ""),
        .proc_step = attrs_get_or(attrs, "PROCSTEP", ""),
        .step = attrs_get_or(attrs, "STEPNAME", ""),
        .ddname = attrs_get_or(attrs, "DDNAME", ""),
        .sysout_class = class,
        .owner = job->owner,
        .dsname = dsname,
        .system = attrs_get_or(attrs, "SYSTEM", printer->devices->server->system),
        .priority = group->priority,
        .segment = holding->dataset->segment,
        .submitted = job->submitted,
        .continued = selection->continued,
    };
    g_autoptr(FanfoldPool) pool = fanfold_pool_new();
    struct fsi_dataset given = {
        .id = holding->id,
        .group_token = group->token,
        .separator = &separator,
        .attrs = attrs,
        .checkpoint = ledger_read_checkpoint(checkpoint, pool),
        .records = holding->dataset->records,
        .bytes = holding->dataset->bytes,
    };

    set_flags(&given, printer->settings, selection, !holding->output);
    if (given.checkpoint)
        holding->first = holding->latest = ledger_progress(given.checkpoint);
    fsi_wire_put_dataset(reply, &given);
}

/* The news, with its descriptor, if it is due and can be read. */
static struct dataset *open_news(const struct printer *printer, const struct selection *selection,
                                 int *fd)
{
    if (selection->first_id || selection->continued || !settings_flag(printer->settings, "SEP"))
        return NULL;

    g_autoptr(Dataset) news = news_dataset(printer->devices->news);
    if (!news || news->records == 0 || attrs_need_page_mode(news->attrs))
        return NULL;
    *fd = datasets_open(printer_spool(printer), news->key, NULL);
    return *fd >= 0 ? g_steal_pointer(&news) : NULL;
}

bool handout_next(struct printer *printer, struct selection *selection, struct message *reply,
                  GError **error)
{
    struct spool *spool = printer_spool(printer);
    const struct output *output = selection->outputs->pdata[selection->handed];
    autoclose int fd = -1;
    g_autoptr(Dataset) dataset = open_news(printer, selection, &fd);
    bool is_news = dataset != NULL;

    if (!is_news) {
        dataset = datasets_get(spool, output->dataset, error);
        if (!dataset)
            return false;
        fd = datasets_open(spool, dataset->key, error);
        selection->failed_opens = fd < 0 ? selection->failed_opens + 1 : 0;
        if (fd < 0)
            return false;
    }

    struct holding *holding = g_new(struct holding, 1);
    *holding = (struct holding){
        .id = ++printer->devices->last_dataset,
        .selection = selection,
        .output = is_news ? 0 : output->key,
        .dataset = g_steal_pointer(&dataset),
        .attrs = handout_attrs(printer, selection),
        .started = g_get_real_time(),
    };
    if (is_news)
        adapt_to_news(holding->attrs, holding->dataset);
    put_holding(printer, holding, is_news ? NULL : output->checkpoint, reply);
    message_attach_fd(reply, g_steal_fd(&fd));

    g_queue_push_tail(&printer->holdings, holding);
    selection->held++;
    selection->handed += !is_news;
    selection->first_id = selection->first_id ?: holding->id;
    selection->last_id = holding->id;
    return true;
}
