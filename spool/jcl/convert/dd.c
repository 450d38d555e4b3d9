/* The DD statement. */
#include "spool/jcl/convert/interpret.h"

#include "lib/operands.h"

#define MOST_DSNAME 44

/* Besides these, each attribute of the table that is not a job's. */
static const char dd_keywords[] =
    "SYSOUT DSN DSNAME PATH DDNAME DISP DCB OUTPUT SPIN DLM SYMBOLS SYMLIST FILEDATA PATHOPTS "
    "PATHDISP OPTCD ACCODE AMP AVGREC BFALN BFTEK BLKSIZE BLKSZLIM BUFIN BUFL BUFMAX BUFNO BUFOFF "
    "BUFOUT BUFSIZE CCSID CHKPT CNTL CODE CPRI CYLOFL DATACLAS DEN DIAGNS DSID DSKEYLBL DSNTYPE "
    "DSORG EATTR EROPT EXPDT FREEVOL FUNC GDGORDER GNCP INTVL IPLTXID KEYENCD1 KEYENCD2 KEYLABL1 "
    "KEYLABL2 KEYLEN KEYOFF LABEL LGSTREAM LIKE LIMCT MAXGENS MGMTCLAS MODE NCP NTM PATHMODE PCI "
    "PROTECT PRTSP QNAME RECORG REFDD RESERVE RETPD RKP RLS ROACCESS SECMODEL SEP SPACE STACK "
    "STORCLAS SUBSYS TERM THRESH TRTCH UNIT VOL VOLUME";

/* Each says where the data is, so a DD has one at most. NULL is the positional parameter. */
static const char *const locations[] = {NULL, "SYSOUT", "PATH", "DDNAME", "DSN"};

static bool is_attribute(const char *keyword)
{
    const struct fanfold_attr_info *info = fanfold_attr_find(keyword);

    return info && info->scope != FANFOLD_ATTR_JOB &&
           !is_among(keyword, "DDNAME STEPNAME PROCSTEP");
}

static bool is_dd_keyword(const char *keyword)
{
    return is_among(keyword, dd_keywords) || is_attribute(keyword);
}

/* ---- Overrides ---- */

static void spread_dcb(struct plan *plan, GArray *parameters, struct parameter dcb)
{
    size_t length = strlen(dcb.value), bracket = *dcb.value == '(' && dcb.value[length - 1] == ')';
    g_autofree char *inner = g_strndup(dcb.value + bracket, length - 2 * bracket);
    g_autoptr(GError) error = NULL;
    g_autoptr(GPtrArray) operands = operands_parse(inner, NULL, &error);

    parameters_remove(parameters, "DCB");
    if (!operands)
        parameter_refuse(plan, &dcb, error->message);
    else
        plan->parameters += operands->len;
    for (unsigned i = 0; operands && i < operands->len; i++) {
        const struct operand *operand = operands->pdata[i];
        /* A positional one names a model, whose DCB is wanted. */
        struct parameter part = {plan_keep(plan, operand->key ? operand->key : "REFDD"),
                                 plan_keep(plan, operand->value), dcb.place};

        if (part.place.column + strlen("DCB=") + length <= strlen(part.place.card) + 1)
            part.place.column += strlen("DCB=") + bracket + operand->offset;
        if (operand->key || *operand->value)
            parameters_put(parameters, &part);
    }
}

void normalize_dd(struct plan *plan, GArray *parameters)
{
    for (unsigned i = 0; i < parameters->len; i++) {
        struct parameter *parameter = parameters_at(parameters, i);

        if (g_strcmp0(parameter->key, "DSNAME") == 0)
            parameter->key = "DSN";
        if (!parameter->key && *parameter->value &&
            (i > 0 || !is_among(parameter->value, "* DATA DUMMY DYNAM"))) {
            plan_error(plan, &parameter->place,
                       "IEFC006I MISPLACED POSITIONAL PARAMETER %.80s: only *, DATA or DUMMY "
                       "stands without a keyword, and first; a data set is DSN=name",
                       parameter->value);
            parameter->value = "";
        }
    }
    if (parameters_get(parameters, "DCB"))
        spread_dcb(plan, parameters, *parameters_get(parameters, "DCB"));
}

void override_dd(struct dd *dd, GArray *parameters)
{
    bool moved = false;

    for (size_t i = 0; i < G_N_ELEMENTS(locations); i++)
        moved |= parameters_get(parameters, locations[i]) != NULL;
    for (size_t i = 0; moved && i < G_N_ELEMENTS(locations); i++)
        parameters_remove(dd->parameters, locations[i]);
    if (moved && !parameters_get(parameters, "DSN"))
        parameters_remove(dd->parameters, "DISP");
    if (moved && !parameters_positional(parameters, 0))
        parameters_remove(dd->parameters, "SYMBOLS");

    for (unsigned i = 0; i < parameters->len; i++)
        if (parameters_at(parameters, i)->key || *parameters_at(parameters, i)->value)
            parameters_put(dd->parameters, parameters_at(parameters, i));
}

/* ---- Data sets ---- */

static bool is_qualifier(const char *text)
{
    g_autofree char *name = g_strdup(text);

    return *text != '-' && is_jcl_name(g_strdelimit(name, "-", 'X'));
}

char *dataset_path(const char *dsname)
{
    g_autofree char *name = g_strndup(dsname, strcspn(dsname, "("));
    g_auto(GStrv) qualifiers = g_strsplit(name, ".", -1);
    const char *rest = dsname + strlen(name);

    if (!*name || strlen(name) > MOST_DSNAME)
        return NULL;
    for (unsigned i = 0; qualifiers[i]; i++)
        if (!is_qualifier(qualifiers[i]))
            return NULL;
    if (!*rest)
        return g_steal_pointer(&name);
    if (!g_str_has_suffix(rest, ")"))
        return NULL;

    /* A generation, such as (+1), is good JCL too. It is a member by that name. */
    g_autofree char *member = g_strndup(rest + 1, strlen(rest) - 2);
    if (!is_jcl_name(member) && !g_ascii_string_to_signed(member, 10, -255, 255, NULL, NULL))
        return NULL;
    return g_build_filename(name, member, NULL);
}

/* The DD that *.DD, *.STEP.DD or *.STEP.PROCSTEP.DD names. */
static const struct dd *follow_reference(struct plan *plan, const struct step *step,
                                         const struct parameter *parameter)
{
    g_autofree char *path = g_strdup(parameter->value + 2);
    char *period = strrchr(path, '.');
    struct plan_view view = {plan, step->scope};
    struct step_history history = plan_history(&view, NULL);
    unsigned first, last;

    if (period) {
        *period = '\0';
        step = history.find(&view, path, &first, &last) ? plan->steps->pdata[last] : NULL;
    }
    const struct dd *dd = step ? step_dd(step, period ? period + 1 : path) : NULL;
    if (!dd)
        plan_error(plan, &parameter->place,
                   "IEF645I INVALID REFERBACK %s: name an earlier DD, as *.DD or *.STEP.DD",
                   parameter->value);
    return dd;
}

static void read_dsn(struct plan *plan, const struct step *step, struct dd *dd,
                     const struct parameter *parameter)
{
    g_autofree char *name = operand_unquote(parameter->value);
    size_t ampersands = MIN(strspn(name, "&"), 2);

    if (g_str_has_prefix(name, "*.")) {
        const struct dd *earlier = follow_reference(plan, step, parameter);
        dd->kind = earlier && earlier != dd && earlier->path ? earlier->kind : DD_DUMMY;
        if (dd->kind != DD_DUMMY) {
            dd->title = earlier->title;
            dd->path = earlier->path;
            dd->member = earlier->member;
        }
        return;
    }

    g_autofree char *path = dataset_path(name + ampersands);
    if (!path || (ampersands && strchr(path, '.'))) {
        parameter_refuse(plan, parameter,
                         "a data set's name is words of 1 to 8 capitals, digits, @, # or $ with "
                         "periods between, 44 characters in all, and perhaps a (MEMBER)");
        return;
    }
    dd->kind = g_str_equal(name, "NULLFILE") ? DD_DUMMY : ampersands ? DD_TEMPORARY : DD_DATASET;
    dd->title = plan_keep(plan, name);
    dd->path = plan_keep(plan, path);
    dd->member = strchr(path, '/') != NULL;
}

static void read_ends(struct plan *plan, struct dd *dd, const struct parameter *parameter,
                      char **items)
{
    for (int i = 0; i < 2; i++) {
        int end = *items[i] ? parameter_choice(plan, parameter, items[i],
                                               "DELETE KEEP PASS CATLG UNCATLG")
                            : -1;
        dd->ends[i] = end == 0 ? DD_DELETE : end > 0 ? DD_KEEP : i == 0 ? DD_DEFAULT : dd->ends[0];
    }
}

static void read_disp(struct plan *plan, struct dd *dd, const struct parameter *parameter)
{
    static const enum dd_status statuses[] = {DD_NEW, DD_OLD, DD_OLD, DD_MOD};
    g_auto(GStrv) items = parameter_items(plan, parameter, 3);
    int status = *items[0] ? parameter_choice(plan, parameter, items[0], "NEW OLD SHR MOD") : 0;

    dd->status = statuses[MAX(status, 0)];
    dd->shared = g_str_equal(items[0], "SHR");
    dd->append = dd->status == DD_MOD;
    read_ends(plan, dd, parameter, items + 1);
}

static void read_path(struct plan *plan, struct dd *dd, const struct parameter *parameter)
{
    g_autofree char *path = parameter_text(parameter);

    if (*path != '/')
        parameter_refuse(plan, parameter, "a path starts with /");
    dd->kind = g_str_equal(path, "/dev/null") ? DD_DUMMY : DD_DATASET;
    dd->title = dd->path = plan_keep(plan, path);
    dd->status = DD_OLD;
    dd->ends[0] = dd->ends[1] = DD_KEEP;

    if ((parameter = parameters_get(dd->parameters, "PATHDISP"))) {
        g_auto(GStrv) items = parameter_items(plan, parameter, 2);
        read_ends(plan, dd, parameter, items);
        for (int i = 0; i < 2; i++)
            dd->ends[i] = dd->ends[i] == DD_DELETE ? DD_DELETE : DD_KEEP;
    }
    if ((parameter = parameters_get(dd->parameters, "PATHOPTS"))) {
        g_auto(GStrv) items = parameter_items(plan, parameter, 0);
        const char *const *options = (const char *const *)items;

        for (unsigned i = 0; items[i]; i++)
            parameter_choice(plan, parameter, items[i],
                             "ORDONLY OWRONLY ORDWR OAPPEND OCREAT OEXCL OTRUNC ONOCTTY ONONBLOCK "
                             "OSYNC");
        if (g_strv_contains(options, "OCREAT"))
            dd->status = g_strv_contains(options, "OEXCL") ? DD_NEW : DD_ANY;
        dd->append = g_strv_contains(options, "OAPPEND");
        dd->truncate = g_strv_contains(options, "OTRUNC");
    }
}

/* ---- The spool ---- */

static void read_symbols(struct plan *plan, const struct step *step, struct dd *dd,
                         const struct parameter *parameter)
{
    g_auto(GStrv) items = parameter_items(plan, parameter, 2);

    dd->symbols =
        DD_JCLONLY + parameter_choice(plan, parameter, items[0], "JCLONLY EXECSYS CNVTSYS");
    if (*items[1] && !step_dd(step, items[1]))
        parameter_refuse(plan, parameter, "its second value names a SYSOUT DD of this step");
    else if (*items[1])
        dd->symbols_log = plan_keep(plan, items[1]);
}

static void read_symlist(struct plan *plan, struct dd *dd, const struct parameter *parameter)
{
    g_auto(GStrv) names = parameter_items(plan, parameter, 0);
    g_autofree char *list = g_strjoinv(",", names);

    for (unsigned i = 0; names[i]; i++)
        if (!is_jcl_name(names[i]) && !g_str_equal(names[i], "*"))
            parameter_refuse(plan, parameter, "give * or the names of JCL symbols, without &");
    dd->symlist = plan_keep(plan, list);
}

static void read_sysout(struct plan *plan, const struct step *step, struct dd *dd,
                        const struct parameter *sysout)
{
    g_auto(GStrv) items = parameter_items(plan, sysout, 3);
    const char *class = is_among(items[0], "* $") ? (const char[]){plan->msgclass, '\0'} : items[0];
    bool is_code = g_hash_table_contains(plan->output_codes, items[2]);
    const struct parameter *parameter;

    if (*class)
        parameter_set_attribute(plan, sysout, dd->attrs, "CLASS", class);
    if (*items[1])
        parameter_set_attribute(plan, sysout, dd->attrs, "WRITER", items[1]);
    if (*items[2] && !is_code)
        parameter_set_attribute(plan, sysout, dd->attrs, "FORMS", items[2]);
    /* On a DD, a count of 0 flashes every copy. On OUTPUT, as in the table, it flashes none. */
    if (g_strcmp0(fanfold_attrs_item(dd->attrs, "FLASH", 1), "0") == 0) {
        g_autofree char *overlay = g_strdup(fanfold_attrs_item(dd->attrs, "FLASH", 0));
        fanfold_attrs_set(dd->attrs, "FLASH", overlay);
    }
    if (items[3])
        parameter_refuse(plan, sysout, "write SYSOUT=class or SYSOUT=(class,writer,form)");
    if ((parameter = parameters_get(dd->parameters, "SPIN")) && strstr(parameter->value, "UNALLOC"))
        fanfold_attrs_set(dd->attrs, "FREE", "CLOSE");
    if ((parameter = parameters_get(dd->parameters, "DSN")))
        parameter_set_attribute(plan, parameter, dd->attrs, "DSNAME",
                                parameter->value + strspn(parameter->value, "&"));

    dd->outputs = choose_outputs(plan, step, dd, is_code ? items[2] : NULL);
    dd->kind = DD_SYSOUT;
    if (!g_str_equal(
            attrs_get_or(dd->attrs, "WRITER", attrs_get_or(dd->outputs->pdata[0], "WRITER", "")),
            "INTRDR"))
        return;

    dd->kind = DD_READER;
    fanfold_attrs_fill(dd->attrs, dd->outputs->pdata[0]);
    /* The manual calls this list SYMBOLS in one place and SYMLIST in another. */
    if ((parameter = parameters_get(dd->parameters, "SYMLIST")) ||
        (parameter = parameters_get(dd->parameters, "SYMBOLS")))
        read_symlist(plan, dd, parameter);
}

/* ---- The statement ---- */

static void read_keywords(struct plan *plan, const struct step *step, struct dd *dd)
{
    for (unsigned i = 0; i < dd->parameters->len; i++) {
        const struct parameter *parameter = parameters_at(dd->parameters, i);
        const char *key = parameter->key, *value = parameter->value;

        if (!key || !*value || (g_str_equal(key, "LRECL") && (is_among(value, "0 X"))))
            continue;
        if (!is_dd_keyword(key))
            parameter_unknown(plan, parameter, dd_keywords, true);
        else if (is_attribute(key))
            parameter_set_attribute(plan, parameter, dd->attrs, key, value);
        else if (g_str_equal(key, "OPTCD") && strchr(value, 'J'))
            fanfold_attrs_set(dd->attrs, "TRC", "YES");
        else if (g_str_equal(key, "FILEDATA"))
            dd->binary = parameter_choice(plan, parameter, value, "TEXT BINARY RECORD") > 0;
        else if (is_among(key, "DSORG DSNTYPE"))
            dd->library |= is_among(value, "PO PDS LIBRARY");
        dd->text |= g_str_equal(key, "FILEDATA") && !dd->binary;
    }

    const struct parameter *model = parameters_get(dd->parameters, "REFDD");
    const struct dd *earlier =
        model && g_str_has_prefix(model->value, "*.") ? follow_reference(plan, step, model) : NULL;
    for (const char *const *name = (const char *const[]){"RECFM", "LRECL", NULL}; earlier && *name;
         name++)
        if (!fanfold_attrs_get(dd->attrs, *name))
            fanfold_attrs_set(dd->attrs, *name, fanfold_attrs_get(earlier->attrs, *name));
}

static void check_exclusive(struct plan *plan, const struct dd *dd)
{
    static const char *const pairs[][2] = {
        {"SYSOUT", "DISP"}, {"SYSOUT", "PATH"}, {"SYSOUT", "DDNAME"},
        {"PATH", "DSN"},    {"PATH", "DISP"},   {"DDNAME", "DSN"},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(pairs); i++) {
        const struct parameter *second = parameters_get(dd->parameters, pairs[i][1]);
        if (second && parameters_get(dd->parameters, pairs[i][0]))
            plan_error(plan, &second->place,
                       "IEFC009I KEYWORD %s IS MUTUALLY EXCLUSIVE WITH KEYWORD %s: take one out",
                       pairs[i][1], pairs[i][0]);
    }
}

void interpret_dd(struct plan *plan, struct step *step, struct dd *dd)
{
    const struct parameter *parameter = parameters_positional(dd->parameters, 0);

    read_keywords(plan, step, dd);
    check_exclusive(plan, dd);

    if (parameter && is_among(parameter->value, "* DATA")) {
        dd->kind = DD_INSTREAM;
        if ((parameter = parameters_get(dd->parameters, "SYMBOLS")))
            read_symbols(plan, step, dd, parameter);
    } else if (parameter || parameters_get(dd->parameters, "DDNAME")) {
        dd->kind = DD_DUMMY;
    } else if ((parameter = parameters_get(dd->parameters, "SYSOUT"))) {
        read_sysout(plan, step, dd, parameter);
    } else if ((parameter = parameters_get(dd->parameters, "PATH"))) {
        read_path(plan, dd, parameter);
    } else {
        if ((parameter = parameters_get(dd->parameters, "DSN"))) {
            read_dsn(plan, step, dd, parameter);
        } else {
            g_autofree char *name = g_strdup_printf("R%07u.TEMP", dd->place.statement);
            dd->kind = DD_TEMPORARY;
            dd->title = dd->path = plan_keep(plan, name);
        }
        if ((parameter = parameters_get(dd->parameters, "DISP")))
            read_disp(plan, dd, parameter);
    }
}

struct dd *add_default_sysout(struct plan *plan, struct step *step, const char *name)
{
    struct dd *dd = plan_new_dd(plan);

    dd->name = name;
    dd->kind = DD_SYSOUT;
    dd->parameters = parameters_new();
    dd->place = step->place;
    dd->place.statement = G_MAXUINT;
    dd->outputs = choose_outputs(plan, step, dd, NULL);
    g_ptr_array_add(step->dds, dd);
    return dd;
}
