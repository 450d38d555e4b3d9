/* The commands for printers and FSSs. */
#include "spool/console/commands.h"

#include "spool/console/fields.h"
#include "spool/devices/control.h"
#include "spool/devices/criteria.h"
#include "spool/devices/define.h"

#include <inttypes.h>
#include <string.h>

#define PRINTER "PRT|PRINTER"
#define MOST_PAGES 99999999

/* ---- Which printers ---- */

static bool add_printers(GPtrArray *chosen, GStrv all, const char *range, GError **error)
{
    struct span span = {1, UINT64_MAX};
    guint before = chosen->len;

    if (!g_str_equal(range, "*") && !span_parse(range, &span))
        return fail(error, FANFOLD_INVALID, "expected PRTn, PRT(n-m) or PRT(*), not PRT%s", range);
    for (char **name = all; *name; name++) {
        uint64_t number = g_ascii_strtoull(*name + strlen("PRT"), NULL, 10);

        if (number >= span.least && number <= span.most)
            g_ptr_array_add(chosen, g_strdup(*name));
    }
    if (chosen->len > before)
        return true;

    g_autofree char *list = g_strjoinv(", ", all);
    if (!*list)
        return fail(error, FANFOLD_NOT_FOUND,
                    "there is no printer; $ADD PRT1,DRIVER=1403 adds one");
    return fail(error, FANFOLD_NOT_FOUND, "there is no printer PRT%s; the printers are %s", range,
                list);
}

/* The printers of the subscript, and of the operands that name more, which it takes out. */
static GPtrArray *choose(struct console_request *request, const char *otherwise, GError **error)
{
    g_auto(GStrv) all = define_printer_names(request->server->devices);
    g_autoptr(GPtrArray) chosen = g_ptr_array_new_with_free_func(g_free);
    g_autoptr(GString) list = g_string_new(request->subscript ?: otherwise);

    if (list->len == 0) {
        error_set(error, FANFOLD_INVALID, "which printer? Expected %s", request->command->usage);
        return NULL;
    }
    while (request->operands->len > 0) {
        const struct operand *operand = request->operands->pdata[0];

        if (operand->key || !g_regex_match_simple("^(PRT|PRINTER)[0-9]", operand->value,
                                                  G_REGEX_CASELESS | G_REGEX_RAW, 0))
            break;
        g_string_append_printf(list, ",%s", strpbrk(operand->value, "0123456789"));
        g_ptr_array_remove_index(request->operands, 0);
    }

    g_auto(GStrv) ranges = g_strsplit(list->str, ",", -1);
    for (char **range = ranges; *range; range++)
        if (!add_printers(chosen, all, *range, error))
            return NULL;
    return g_steal_pointer(&chosen);
}

/* ---- Orders ---- */

struct action {
    bool (*simple)(struct devices *devices, const char *printer, GError **error);
    struct fsi_synch synch;
    const char *done;  /* the word of $HASP170, or NULL */
    const char *range; /* of the number that `read` takes, for its refusal */
    /* Optional: reads one operand into a copy of the action. */
    bool (*read)(struct action *action, const struct operand *operand);
};

static bool read_move(struct action *action, const struct operand *operand)
{
    struct fsi_synch *synch = &action->synch;
    bool backward = synch->move & FSI_SYNCH_BACKWARD;
    guint64 pages;

    if (operand_is(operand, "C"))
        synch->to = FSI_SYNCH_TO_PREVIOUS_CHECKPOINT;
    else if (operand_is(operand, "D"))
        synch->to = backward ? FSI_SYNCH_TO_TRANSMISSION_START : FSI_SYNCH_TO_TRANSMISSION_END;
    else if (operand_is(operand, "G"))
        synch->to = backward ? FSI_SYNCH_TO_DATASET_START : FSI_SYNCH_TO_DATASET_END;
    else if (operand_is(operand, "N") && !backward)
        synch->to = FSI_SYNCH_TO_NEXT_CHECKPOINT;
    else if (!operand->key && synch->pages == 0 &&
             g_ascii_string_to_unsigned(operand->value, 10, 1, MOST_PAGES, &pages, NULL))
        synch->pages = pages;
    else
        return false;
    return true;
}

static bool read_cancel(struct action *action, const struct operand *operand)
{
    action->synch.flags &= ~FSI_SYNCH_END_OF_GROUP;
    action->done = "DATA SET DELETED";
    return operand_is(operand, "D");
}

static bool read_copies(struct action *action, const struct operand *operand)
{
    char sign = *operand->value;
    guint64 count;

    if (g_strcmp0(operand->key, "COPIES") != 0 ||
        !g_ascii_string_to_unsigned(operand->value + (sign == '+' || sign == '-'), 10, 1,
                                    FSI_MOST_COPIES, &count, NULL))
        return false;
    action->simple = NULL;
    action->done = "COPIES CHANGED";
    action->synch.copy_count = count;
    action->synch.copies = sign == '+'   ? FSI_SYNCH_MORE_COPIES
                           : sign == '-' ? FSI_SYNCH_FEWER_COPIES
                                         : FSI_SYNCH_SET_COPIES;
    return true;
}

static bool act_on(struct console_request *request, const struct action *action,
                   const char *printer, GError **error)
{
    struct devices *devices = request->server->devices;
    g_autoptr(GError) cause = NULL;

    if (action->simple ? action->simple(devices, printer, &cause)
                       : control_synch(devices, printer, &action->synch, action->done, &cause))
        request_reply(request, "%s %s %s", action->done ? "$HASP170" : "$HASP000", printer,
                      action->done ?: "OK");
    else if (error_code(cause) == FANFOLD_PENDING)
        request_reply(request, "$HASP000 %s: %s", printer, cause->message);
    else
        return fail(error, error_code(cause), "%s", cause->message);
    return true;
}

static bool refuse(const struct console_request *request, const struct action *action,
                   const struct operand *operand, GError **error)
{
    g_autoptr(GError) cause = NULL;

    request_refuse(request, operand, &cause);
    return fail(error, FANFOLD_INVALID, "%s%s%s", cause->message, action->range ? ", with " : "",
                action->range ?: "");
}

static bool order(struct console_request *request, GError **error)
{
    struct action action = *(const struct action *)request->command->data;
    g_autoptr(GPtrArray) printers = choose(request, NULL, error);
    bool done = printers != NULL;

    for (guint i = 0; done && i < request->operands->len; i++)
        if (!action.read || !action.read(&action, request->operands->pdata[i]))
            return refuse(request, &action, request->operands->pdata[i], error);
    if (action.synch.move && !action.synch.to && !action.synch.pages)
        action.synch.pages = 1;
    if (action.synch.pages == 0)
        action.synch.move = 0;

    /* One printer's refusal does not keep the command from the others. */
    for (guint i = 0; printers && i < printers->len; i++)
        done &= act_on(request, &action, printers->pdata[i], done ? error : NULL);
    return done;
}

static bool pause_all(struct console_request *request, GError **error)
{
    bool paused = g_str_equal(request->command->verbs, "$P");

    if (request->operands->len > 0)
        return request_refuse(request, request->operands->pdata[0], error);
    control_pause(request->server->devices, paused);
    request_reply(request, paused ? "$HASP000 NO NEW WORK IS SELECTED UNTIL $S" : "$HASP000 OK");
    return true;
}

/* ---- Displays ---- */

static void add_state(GPtrArray *items, const struct printer_view *view)
{
    items_add(items, "STATUS=%s", view->state);
    if (view->job_id) {
        items_add(items, "JOBID=%s", view->job_id);
        items_add(items, "JOBNAME=%s", view->job_name);
    }
    if (view->page) {
        items_add(items, "PAGE=%" PRIu64, view->page);
        items_add(items, "COPY=%u", view->copy);
    }
    if (view->pages_in_path)
        items_add(items, "INPATH=%u", view->pages_in_path);
    if (view->reason)
        items_add(items, "REASON='%s'", view->reason);
}

static void keep_items(GPtrArray *items, const char *keywords)
{
    for (guint i = items->len; i-- > 0;) {
        g_autofree char *keyword = g_strndup(items->pdata[i], strcspn(items->pdata[i], "="));

        if (!word_is_among(keyword, keywords))
            g_ptr_array_remove_index(items, i);
    }
}

/* `keywords` ("A|B") may be "" for all, and `filters` NULL. */
static bool show(struct console_request *request, GPtrArray *printers, const char *keywords,
                 const GPtrArray *filters, GError **error)
{
    g_autoptr(GPtrArray) views = devices_list(request->server->devices);
    bool any = false;

    for (guint i = 0; i < views->len; i++) {
        const struct printer_view *view = views->pdata[i];
        g_autoptr(GPtrArray) items = g_ptr_array_new_with_free_func(g_free);
        g_autofree char *heading = g_strdup_printf("$HASP603 %-8s", view->name);

        if (!g_ptr_array_find_with_equal_func(printers, view->name, g_str_equal, NULL))
            continue;
        add_state(items, view);
        items_add(items, "MOUNTED=%s", view->forms);
        define_describe_printer(request->server->devices, view->name, items);
        if (filters && !filters_pass(filters, items))
            continue;
        if (*keywords)
            keep_items(items, keywords);
        if (items->len > 0)
            request_reply_items(request, heading, items);
        any |= items->len > 0;
    }
    return any ||
           fail(error, FANFOLD_NOT_FOUND, "nothing matches; $D PRTn shows every keyword and value");
}

static void add_keyword(GString *keywords, const char *word)
{
    g_autofree char *upper = g_ascii_strup(word, -1);

    g_string_append_printf(keywords, "%s%s", keywords->len ? "|" : "", define_keyword(upper));
}

static bool display(struct console_request *request, GError **error)
{
    g_autoptr(GPtrArray) printers = choose(request, "*", error);
    g_autoptr(GPtrArray) filters = g_ptr_array_new_with_free_func((GDestroyNotify)filter_free);
    g_autoptr(GString) keywords = g_string_new(NULL);
    for (guint i = 0; printers && i < request->operands->len; i++) {
        const struct operand *operand = request->operands->pdata[i];
        struct filter *filter = filter_read(operand);

        if (filter) {
            g_autofree char *brief = filter->keyword;

            filter->keyword = g_strdup(define_keyword(brief));
            g_ptr_array_add(filters, filter);
        } else {
            add_keyword(keywords, operand->value);
        }
    }
    return printers && show(request, printers, keywords->str, filters, error);
}

static bool display_units(struct console_request *request, GError **error)
{
    struct operand *first = request->operands->len > 0 ? request->operands->pdata[0] : NULL;
    const char *wanted = "*";

    if (first && operand_is(first, "PRTS|ALL"))
        g_ptr_array_remove_index(request->operands, 0);
    else if (first && g_ascii_strncasecmp(first->value, "PR", 2) == 0)
        wanted = strpbrk(first->value, "0123456789") ?: "*";

    g_autoptr(GPtrArray) printers = choose(request, wanted, error);
    if (printers && request->operands->len > 0)
        return request_refuse(request, request->operands->pdata[0], error);
    return printers &&
           show(request, printers, "STATUS|JOBID|JOBNAME|PAGE|REASON|DRIVER|CLASS", NULL, error);
}

static bool display_subsystems(struct console_request *request, GError **error)
{
    g_autoptr(GPtrArray) all = define_describe_subsystems(request->server->devices);
    bool any = false;

    for (guint i = 0; i < all->len; i++) {
        g_autofree char *name = g_ptr_array_steal_index(all->pdata[i], 0);
        g_autofree char *heading = g_strdup_printf("$HASP824 FSS(%s)", name);

        if (g_pattern_match_simple(request->subscript ?: "*", name)) {
            request_reply_items(request, heading, all->pdata[i]);
            any = true;
        }
    }
    return any || fail(error, FANFOLD_NOT_FOUND, "there is no such FSS; $D FSS lists them");
}

/* ---- Changes ---- */

/* The command's operands as a statement, which borrows them. */
static struct statement *as_statement(const struct console_request *request, const char *name)
{
    struct statement *statement = statement_parse(name, NULL);

    g_ptr_array_unref(statement->operands);
    statement->operands = g_ptr_array_ref(request->operands);
    statement->subscript = g_strdup(request->subscript);
    return statement;
}

/* The log has the settings, with secrets hidden, in place of the operands. */
static bool show_changed(struct console_request *request, GPtrArray *printers, GError **error)
{
    g_autoptr(GString) keywords = g_string_new("STATUS");

    for (guint i = 0; i < request->operands->len; i++)
        add_keyword(keywords, ((const struct operand *)request->operands->pdata[i])->key);
    for (guint i = 0; i < printers->len; i++) {
        g_autoptr(GPtrArray) items = g_ptr_array_new_null_terminated(1, g_free, true);

        define_describe_printer(request->server->devices, printers->pdata[i], items);
        keep_items(items, keywords->str);

        g_autofree char *text = g_strjoinv(",", (char **)items->pdata);
        events_log(request->server->events, NULL, "$HASP603 %s %s", (char *)printers->pdata[i],
                   *text ? text : "CHANGED");
    }
    return show(request, printers, keywords->str, NULL, error);
}

/* DRILL= and RELOAD act at once, and are no settings. */
static bool operate(struct console_request *request, const char *printer, GError **error)
{
    static const struct fsi_synch reload = {.device = FSI_SYNCH_RELOAD};
    const struct operand *operand = request->operands->pdata[0];
    struct devices *devices = request->server->devices;
    g_autofree char *value = operand_unquote(operand->value);
    g_autofree char *key = g_ascii_strup(value, -1);

    if (operand->key ? !control_press(devices, printer, key, error)
                     : !control_synch(devices, printer, &reload, "RELOADED", error))
        return false;
    request_reply(request, "$HASP000 %s OK", printer);
    return true;
}

static bool change(struct console_request *request, GError **error)
{
    g_autoptr(GPtrArray) printers = choose(request, NULL, error);

    if (!printers)
        return false;
    if (request->operands->len == 0)
        return fail(error, FANFOLD_INVALID, "expected %s", request->command->usage);

    const struct operand *first = request->operands->pdata[0];
    bool operates = request->operands->len == 1 &&
                    (operand_is(first, "RELOAD") || g_strcmp0(first->key, "DRILL") == 0);
    g_autoptr(Statement) changes = as_statement(request, "PRT");
    for (guint i = 0; i < printers->len; i++)
        if (operates ? !operate(request, printers->pdata[i], error)
                     : !define_change_printer(request->server->devices, printers->pdata[i], changes,
                                              error))
            return false;
    return operates || show_changed(request, printers, error);
}

static bool add_printer(struct console_request *request, GError **error)
{
    g_autoptr(Statement) statement = as_statement(request, "PRT");

    if (!define_add_printer(request->server->devices, statement, error))
        return false;

    g_autoptr(GPtrArray) printers = choose(request, NULL, error);
    return printers && show_changed(request, printers, error);
}

static bool add_subsystem(struct console_request *request, GError **error)
{
    g_autoptr(Statement) statement = as_statement(request, "FSS");

    return define_add_fss(request->server->devices, statement, error) &&
           display_subsystems(request, error);
}

#define ACTION(...)                                                                                \
    order, &(const struct action)                                                                  \
    {                                                                                              \
        __VA_ARGS__                                                                                \
    }
#define MOVE .read = read_move, .range = "1 to " G_STRINGIFY(MOST_PAGES) " pages"
#define INTERRUPT(how) .synch = {.interrupt = (how), .flags = FSI_SYNCH_END_OF_GROUP}

/* clang-format off */
const struct console_command printer_commands[] = {
    {"$S", PRINTER, "$S PRTn", "Start, or go on after a halt, set-up or jam", ACTION(control_start)},
    {"$P", PRINTER, "$P PRTn", "Finish the group, run it out, and drain", ACTION(control_drain)},
    {"$Z", PRINTER, "$Z PRTn", "Halt at once, keeping the place", ACTION(control_halt)},
    {"$B", PRINTER, "$B PRTn[,pages][,C|,D|,G]", "Backspace",
     ACTION(.synch.move = FSI_SYNCH_BACKWARD, .done = "BACKSPACED", MOVE)},
    {"$F", PRINTER, "$F PRTn[,pages][,C|,N|,D|,G]", "Forward space",
     ACTION(.synch.move = FSI_SYNCH_FORWARD | FSI_SYNCH_NOT_PAST_END, .done = "FWD-SPACED", MOVE)},
    {"$C", PRINTER, "$C PRTn[,D]", "Cancel the group, or only the data set",
     ACTION(INTERRUPT(FSI_SYNCH_COMPLETE), .done = "DELETED", .read = read_cancel)},
    {"$E", PRINTER, "$E PRTn", "Requeue the group, to print from its start",
     ACTION(INTERRUPT(FSI_SYNCH_INCOMPLETE | FSI_SYNCH_CHECKPOINT_INVALID), .done = "RESTARTED")},
    {"$I", PRINTER, "$I PRTn", "Requeue the group, to go on from this page",
     ACTION(INTERRUPT(FSI_SYNCH_INCOMPLETE | FSI_SYNCH_CHECKPOINT_VALID), .done = "INTERRUPTED")},
    {"$N", PRINTER, "$N PRTn[,COPIES=[+|-]n]", "Repeat the group, or change the copies",
     ACTION(control_repeat, .done = "REPEATED", .read = read_copies,
            .range = "1 to " G_STRINGIFY(FSI_MOST_COPIES) " copies")},
    {"$T", PRINTER, "$T PRTn,key=value...", "Change settings; DRILL=JAM|PAPEROUT", change, NULL, CONSOLE_SECRET},
    {"$D", PRINTER "|PRTS", "$D PRTn[,key...][,filter...]", "Show state and settings", display},
    {"$D", "U", "$DU[,PRTS]", "Show all printers in brief", display_units},
    {"$ADD", PRINTER, "$ADD PRTn,DRIVER=name,...", "Add a printer", add_printer, NULL, CONSOLE_SECRET},
    {"$ADD", "FSS|FSSDEF", "$ADD FSS(name),...", "Add an FSS", add_subsystem},
    {"$D", "FSS|FSSDEF", "$D FSS[(name)]", "Show FSSs", display_subsystems},
    {"$P", "", "$P", "Select no new work on any printer", pause_all},
    {"$S", "", "$S", "Select work again", pause_all},
    {0},
};
/* clang-format on */
