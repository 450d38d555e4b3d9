/* The commands for output groups. */
#include "spool/console/commands.h"

#include "spool/console/targets.h"
#include "spool/devices/devices.h"

#include <inttypes.h>

#define PAGE_OF_GROUPS 500

static const char *const keywords[] = {
    "OUTGRP",
    "QUEUE|Q|CLASS",
    "OUTDISP|OUTD|ODISP",
    "HOLD",
    "BUSY",
    "PRIORITY|P|PRTY",
    "RECORDS",
    "PAGES",
    "FORMS|F",
    "FCB|C",
    "UCS|T",
    "FLASH|FL|O",
    "BURST|B",
    "PRMODE|PRM",
    "ROUTECDE|R|D|DEST",
    "WRITER|W",
    "JOBNAME|JM|JOBMASK",
    "OWNER|USERID",
    "AGE|DAYS|A",
    "HOURS|H",
    NULL,
};

/* The attributes that $TO knows by other names. */
static const char *const attributes[] = {
    "CLASS|Q|QUEUE",   "DEST|D|R|ROUTECDE",  "FORMS|F",    "FCB|C",
    "UCS|T",           "FLASH|FL|O",         "WRITER|W",   "BURST|B",
    "PRTY|P|PRIORITY", "OUTDISP|OUTD|NDISP", "PRMODE|PRM", NULL,
};

struct sweep;

struct group_action {
    bool (*apply)(const struct sweep *sweep, const struct group *group, GError **error);
    bool alters;
    bool held_only;
    bool sets; /* key=value changes the group, unless it has a '/' */
};

struct sweep {
    struct console_request *request;
    struct spool *spool;
    struct group_action action;
    GPtrArray *filters;
    bool ready_only;
    struct fanfold_attrs *changes;
    bool sets_hold;
    enum group_hold hold;
    unsigned found;
};

static const char *or_stars(const char *name)
{
    return *name ? name : "****";
}

static bool is_held(const struct group *group)
{
    return group->hold != HOLD_NONE || group->disposition == OUTDISP_HOLD ||
           group->disposition == OUTDISP_LEAVE;
}

static GPtrArray *describe(const struct group *group)
{
    static const char *const holds[] = {
        [HOLD_NONE] = "NONE", [HOLD_OPERATOR] = "OPER", [HOLD_SYSTEM] = "SYS"};
    GPtrArray *items = g_ptr_array_new_with_free_func(g_free);

    items_add(items, "OUTGRP=%s", group->id);
    items_add(items, "QUEUE=%c", group->class);
    items_add(items, "OUTDISP=%s", disposition_name(group->disposition));
    items_add(items, "HOLD=%s", group->job_held && !group->hold ? "JOB" : holds[group->hold]);
    items_add(items, "BUSY=%s", group->selected_by ?: "NO");
    items_add(items, "PRIORITY=%d", group->priority);
    items_add(items, "RECORDS=%" PRIu64, group->records);
    items_add(items, "PAGES=%" PRIu64, group->pages);
    items_add(items, "FORMS=%s", group->forms);
    items_add(items, "FCB=%s", or_stars(group->fcb));
    items_add(items, "UCS=%s", or_stars(group->ucs));
    items_add(items, "FLASH=%s", or_stars(group->flash));
    items_add(items, "BURST=%s", group->burst ? "YES" : "NO");
    items_add(items, "PRMODE=%s", group->prmode);
    items_add(items, "ROUTECDE=%s", group->dest);
    items_add(items, "WRITER=%s", or_stars(group->writer));
    return items;
}

static bool show(const struct sweep *sweep, const struct group *group, GError **error)
{
    g_autoptr(GPtrArray) items = describe(group);
    g_autofree char *heading =
        g_strdup_printf("$HASP686 %s OUTPUT(%s)", group->job_id, group->job_name);
    g_autofree char *reason = group_is_ready(group)
                                  ? devices_explain(sweep->request->server->devices, group)
                                  : g_strdup(group->reason);

    if (reason)
        items_add(items, "REASON='%s'", reason);
    request_reply_items(sweep->request, heading, items);
    return true;
}

static bool tell(const struct sweep *sweep, const struct group *group, const char *done)
{
    request_reply(sweep->request, "$HASP686 %s OUTPUT(%s) OUTGRP=%s %s", group->job_id,
                  group->job_name, group->id, done);
    return true;
}

static bool release(const struct sweep *sweep, const struct group *group, GError **error)
{
    return groups_release(sweep->spool, group->key, error) &&
           tell(sweep, group, group->job_held ? "RELEASED, BUT THE JOB IS HELD" : "RELEASED");
}

static bool purge(const struct sweep *sweep, const struct group *group, GError **error)
{
    return groups_purge(sweep->spool, group->key, error) && tell(sweep, group, "CANCELLED");
}

static bool change(const struct sweep *sweep, const struct group *group, GError **error)
{
    struct spool *spool = sweep->spool;
    g_autoptr(Group) changed = NULL;

    /* One step, so that no printer takes it half changed. */
    store_begin(spool->store);
    if ((!fanfold_attrs_name(sweep->changes, 0) ||
         groups_change(spool, group->key, sweep->changes, error)) &&
        (!sweep->sets_hold || groups_hold(spool, group->key, sweep->hold, NULL, error)))
        changed = groups_get(spool, group->key, NULL);

    bool failed = *error != NULL;
    if (!store_commit(spool->store, failed ? NULL : error) || failed)
        return false;
    return changed ? show(sweep, changed, error) : tell(sweep, group, "CANCELLED");
}

static bool is_chosen(const struct sweep *sweep, const struct group *group)
{
    g_autoptr(GPtrArray) items = describe(group);

    items_add(items, "JOBNAME=%s", group->job_name);
    items_add(items, "OWNER=%s", group->owner);
    items_add_age(items, group->created);
    return (!sweep->action.held_only || is_held(group)) &&
           (!sweep->ready_only || !is_held(group)) && filters_pass(sweep->filters, items);
}

static bool visit(void *context, struct job *job, GError **error)
{
    struct sweep *sweep = context;
    g_autoptr(GPtrArray) groups = groups_of_job(sweep->spool, job->key, error);

    for (guint i = 0; groups && i < groups->len; i++) {
        g_autoptr(GError) cause = NULL;

        if (!is_chosen(sweep, groups->pdata[i]))
            continue;
        /* One that has printed and gone since it was listed is no failure. */
        if (sweep->action.apply(sweep, groups->pdata[i], &cause))
            sweep->found++;
        else if (error_code(cause) != FANFOLD_NOT_FOUND)
            return fail(error, error_code(cause), "%s", cause->message);
    }
    return groups != NULL;
}

static bool read_setting(struct sweep *sweep, const struct operand *operand, GError **error)
{
    g_autofree char *name = fields_spell(operand->key, attributes) ?: g_strdup(operand->key);
    const struct fanfold_attr_info *info = fanfold_attr_find(name);

    if (g_str_equal(name, "HOLD")) {
        sweep->sets_hold = true;
        sweep->hold = word_is_among(operand->value, "OPER|YES|Y") ? HOLD_OPERATOR : HOLD_NONE;
        return sweep->hold == HOLD_OPERATOR || word_is_among(operand->value, "NONE|NO|N") ||
               fail(error, FANFOLD_INVALID, "HOLD takes OPER or NONE");
    }
    if (!info)
        return fail(error, FANFOLD_INVALID,
                    "there is no output attribute %s; `fanfold submit --help` lists them", name);
    if (info->scope != FANFOLD_ATTR_OUTPUT)
        return fail(error, FANFOLD_INVALID,
                    "%s is no output attribute, and cannot be changed; "
                    "/%s= would be a filter",
                    name, name);
    return attrs_set_operand(sweep->changes, name, operand->value, error);
}

static bool read_operand(struct sweep *sweep, const struct operand *operand, GError **error)
{
    if (operand_is(operand, "ALL")) {
        return true;
    } else if (operand_is(operand, "HELD|H")) {
        sweep->action.held_only = true;
    } else if (operand_is(operand, "READY|R")) {
        sweep->ready_only = true;
    } else if (operand_is(operand, "CANCEL|C") && sweep->action.apply == release) {
        sweep->action.apply = purge;
    } else if (sweep->action.sets && operand->key && !g_str_equal(operand->key, "OUTGRP")) {
        return read_setting(sweep, operand, error);
    } else {
        struct filter *filter = filter_read(operand);

        if (!filter)
            return request_refuse(sweep->request, operand, error);
        g_ptr_array_add(sweep->filters, filter);
        return filter_check(filter, keywords, error);
    }
    return true;
}

static bool run(struct console_request *request, GError **error)
{
    g_autoptr(GPtrArray) filters = g_ptr_array_new_with_free_func((GDestroyNotify)filter_free);
    g_autoptr(FanfoldAttrs) changes = fanfold_attrs_new();
    struct sweep sweep = {request, request->server->spool,
                          *(const struct group_action *)request->command->data, filters,
                          .changes = changes};
    g_autoptr(Targets) targets =
        targets_read(request, sweep.action.alters ? ACCESS_ALTER : ACCESS_READ, error);

    if (!targets)
        return false;
    for (guint i = 0; i < request->operands->len; i++)
        if (!read_operand(&sweep, request->operands->pdata[i], error))
            return false;
    if (sweep.action.sets && !sweep.sets_hold && !fanfold_attrs_name(changes, 0))
        return fail(error, FANFOLD_INVALID, "expected %s", request->command->usage);
    return targets_visit(targets, visit, &sweep, error) &&
           (sweep.found > 0 || fail(error, FANFOLD_NOT_FOUND, "no %soutput matches",
                                    sweep.action.held_only ? "held " : ""));
}

/* ---- $DF ---- */

static void count_group(GTree *setups, const struct group *group)
{
    char *setup =
        g_strdup_printf("R=%s F=%s C=%s T=%s O=%s B=%c W=%s PRMODE=%s", group->dest, group->forms,
                        or_stars(group->fcb), or_stars(group->ucs), or_stars(group->flash),
                        group->burst ? 'Y' : 'N', or_stars(group->writer), group->prmode);
    unsigned *counts = g_tree_lookup(setups, setup) ?: g_new0(unsigned, UCHAR_MAX + 1);

    counts[(unsigned char)group->class]++;
    if (g_tree_lookup(setups, setup))
        g_free(setup);
    else
        g_tree_insert(setups, setup, counts);
}

static gboolean show_setup(void *setup, void *value, void *request)
{
    const unsigned *counts = value;
    g_autoptr(GString) classes = g_string_new(NULL);

    for (int class = 0; class <= UCHAR_MAX; class ++)
        if (counts[class])
            g_string_append_printf(classes, "%c%c=%u", classes->len ? ',' : ' ', class,
                                   counts[class]);
    request_reply(request, "$HASP621 OUT %s CLASS%s", (const char *)setup, classes->str);
    return false;
}

static int compare_texts(const void *a, const void *b, void *context)
{
    return g_strcmp0(a, b);
}

static bool display_forms(struct console_request *request, GError **error)
{
    g_autoptr(GTree) setups = g_tree_new_full(compare_texts, NULL, g_free, g_free);
    int64_t after = 0;

    if (request->operands->len > 0)
        return request_refuse(request, request->operands->pdata[0], error);
    for (bool more = true; more;) {
        g_autoptr(GPtrArray) groups =
            groups_list(request->server->spool, after, PAGE_OF_GROUPS, error);

        if (!groups)
            return false;
        for (guint i = 0; i < groups->len; i++) {
            const struct group *group = groups->pdata[i];

            after = group->key;
            if (group_is_ready(group))
                count_group(setups, group);
        }
        more = groups->len == PAGE_OF_GROUPS;
    }
    g_tree_foreach(setups, show_setup, request);
    if (g_tree_nnodes(setups) == 0)
        request_reply(request, "$HASP621 NO OUTPUT IS READY");
    return true;
}

#define ACTION(...) run, &(const struct group_action){__VA_ARGS__}, CONSOLE_FOR_OWNERS

/* clang-format off */
const struct console_command output_commands[] = {
    {"$DO|$L", JOB_OBJECTS "|", "$DO Jn[,HELD|,READY][,filter...]", "Show output groups", ACTION(show)},
    {"$TO", JOB_OBJECTS, "$TO Jn[,OUTGRP=id],key=value...", "Change or hold output", ACTION(change, true, .sets = true)},
    {"$O", JOB_OBJECTS, "$O Jn[,CANCEL][,filter...]", "Release held output, or purge it", ACTION(release, true, true)},
    {"$PO|$CO", JOB_OBJECTS, "$PO Jn[,filter...]", "Purge output; $CO is the same", ACTION(purge, true)},
    {"$D", "F", "$DF", "Count ready output by set-up and class", display_forms},
    {0},
};
/* clang-format on */
