#include "spool/access.h"

#include "lib/text.h"
#include "spool/config.h"

#include <grp.h>
#include <inttypes.h>
#include <pwd.h>
#include <string.h>
#include <unistd.h>

#define QUALIFIERS 6 /* node.user.job.jobid.dsid.name */
#define LOOKUP_BYTES 65536
#define MOST_GROUPS 1024

struct rule {
    GStrv profile;
    GStrv users[2]; /* by enum access_level */
};

struct access {
    struct server *server;
    GStrv operators;
    GArray *rules;
};

static const struct fanfold_parameter access_keywords[] = {
    {"OPERATORS", FANFOLD_PARAMETER_TEXT, "Users and %groups who may do anything"},
    {0},
};

static const struct fanfold_parameter rule_keywords[] = {
    {"READ", FANFOLD_PARAMETER_TEXT, "Users and %groups who may list and browse; * is anyone"},
    {"ALTER", FANFOLD_PARAMETER_TEXT, "Those who may also select, change and purge"},
    {0},
};

/* ---- The configuration ---- */

static GStrv list_of(const struct fanfold_attrs *values, const char *keyword)
{
    g_autoptr(GStrvBuilder) items = g_strv_builder_new();
    const char *item;

    for (size_t i = 0; (item = fanfold_attrs_item(values, keyword, i)); i++)
        g_strv_builder_add(items, item);
    return g_strv_builder_end(items);
}

/* Six patterns. A "**" stands for as many "*" as are missing. */
static GStrv read_profile(const char *text)
{
    g_auto(GStrv) given = g_strsplit(text ? text : "", ".", -1);
    g_autoptr(GStrvBuilder) builder = g_strv_builder_new();
    const unsigned count = g_strv_length(given);

    for (unsigned i = 0; i < count; i++) {
        const bool fills = strcmp(given[i], "**") == 0;

        for (unsigned more = count; fills && more <= QUALIFIERS; more++)
            g_strv_builder_add(builder, "*");
        if (!fills && *given[i])
            g_strv_builder_add(builder, g_strdelimit(given[i], "%", '?'));
    }

    g_auto(GStrv) profile = g_strv_builder_end(builder);
    return g_strv_length(profile) == QUALIFIERS ? g_steal_pointer(&profile) : NULL;
}

static bool read_rule(struct access *access, const struct statement *statement, GError **error)
{
    g_autoptr(FanfoldAttrs) values = statement_read(statement, rule_keywords, NULL, error);

    if (!values)
        return false;

    const struct rule rule = {read_profile(statement->subscript),
                              {list_of(values, "READ"), list_of(values, "ALTER")}};
    g_array_append_val(access->rules, rule);
    if (rule.profile)
        return true;
    error_set(error, FANFOLD_INVALID,
              "expected JESSPOOL(node.user.job.jobid.dsid.name), or fewer parts and one **");
    return statement_blame(statement, NULL, error);
}

static bool start(struct server *server, GError **error)
{
    struct access *access = server->access = g_new0(struct access, 1);
    g_autoptr(GPtrArray) rules = config_statements(server->config, "JESSPOOL");
    g_autoptr(FanfoldAttrs) values = statement_read(
        config_statement(server->config, "ACCESS", NULL), access_keywords, NULL, error);

    if (!values)
        return false;
    access->server = server;
    access->operators = list_of(values, "OPERATORS");
    access->rules = g_array_new(FALSE, FALSE, sizeof(struct rule));
    for (unsigned i = 0; i < rules->len; i++)
        if (!read_rule(access, rules->pdata[i], error))
            return false;
    return true;
}

const struct server_part access_part = {(const char *const[]){"ACCESS", "JESSPOOL", NULL}, start};

/* ---- Callers ---- */

static GStrv groups_of(const struct passwd *user)
{
    g_autoptr(GStrvBuilder) names = g_strv_builder_new();
    g_autofree char *buffer = g_malloc(LOOKUP_BYTES);
    gid_t ids[MOST_GROUPS];
    int count = user ? MOST_GROUPS : 0;

    if (user)
        getgrouplist(user->pw_name, user->pw_gid, ids, &count);
    for (int i = 0; i < MIN(count, MOST_GROUPS); i++) {
        struct group entry, *found = NULL;

        if (getgrgid_r(ids[i], &entry, buffer, LOOKUP_BYTES, &found) == 0 && found)
            g_strv_builder_add(names, found->gr_name);
    }
    return g_strv_builder_end(names);
}

static bool is_listed(const struct caller *caller, GStrv users)
{
    for (; *users; users++)
        if (strcmp(*users, "*") == 0 || strcmp(*users, caller->name) == 0 ||
            (**users == '%' && caller->groups &&
             g_strv_contains((const char *const *)caller->groups, *users + 1)))
            return true;
    return false;
}

static struct caller *caller_new(const struct access *access, const char *name, uid_t uid,
                                 const struct passwd *user)
{
    struct caller *caller = g_new0(struct caller, 1);

    caller->name = g_strdup(name);
    caller->uid = uid;
    caller->is_operator = uid == 0 || uid == geteuid();
    if (!caller->is_operator) {
        caller->groups = groups_of(user);
        caller->is_operator = is_listed(caller, access->operators);
    }
    return caller;
}

struct caller *access_caller(const struct access *access, uid_t uid)
{
    g_autofree char *buffer = g_malloc(LOOKUP_BYTES);
    g_autofree char *number = g_strdup_printf("%ju", (uintmax_t)uid);
    struct passwd entry, *user = NULL;

    getpwuid_r(uid, &entry, buffer, LOOKUP_BYTES, &user);
    return caller_new(access, user ? user->pw_name : number, uid, user);
}

struct caller *access_caller_named(const struct access *access, const char *name)
{
    g_autofree char *buffer = g_malloc(LOOKUP_BYTES);
    struct passwd entry, *user = NULL;
    guint64 number = CALLER_NO_UID;

    getpwnam_r(name, &entry, buffer, LOOKUP_BYTES, &user);
    if (!user)
        g_ascii_string_to_unsigned(name, 10, 0, CALLER_NO_UID - 1, &number, NULL);
    return caller_new(access, name, user ? user->pw_uid : (uid_t)number, user);
}

void caller_free(struct caller *caller)
{
    if (!caller)
        return;
    g_free(caller->name);
    g_strfreev(caller->groups);
    g_free(caller);
}

/* ---- Checks ---- */

static char *resource_name(const struct access *access, const struct job *job,
                           const struct dataset *dataset)
{
    g_autofree char *name = dataset_name(job, dataset ? dataset : &(struct dataset){0});

    if (!dataset)
        *g_strrstr(name, ".D") = '\0';
    return g_strconcat(access->server->system, ".", name, NULL);
}

/* Whether a rule grants `level` on the resource. For a whole job, a rule must cover all its data
 * sets, unless `any` one will do. */
static bool is_granted(const struct access *access, const struct caller *caller,
                       const char *resource, enum access_level level, bool any)
{
    g_auto(GStrv) parts = g_strsplit(resource, ".", QUALIFIERS);
    const unsigned count = g_strv_length(parts);

    for (unsigned i = 0; i < access->rules->len; i++) {
        const struct rule *rule = &g_array_index(access->rules, struct rule, i);
        bool grants = is_listed(caller, rule->users[ACCESS_ALTER]) ||
                      (level == ACCESS_READ && is_listed(caller, rule->users[ACCESS_READ]));

        for (unsigned part = 0; grants && part < QUALIFIERS; part++)
            grants = part < count ? g_pattern_match_simple(rule->profile[part], parts[part])
                                  : any || strcmp(rule->profile[part], "*") == 0;
        if (grants)
            return true;
    }
    return false;
}

static bool allows(const struct access *access, const struct caller *caller, const struct job *job,
                   const struct dataset *dataset, enum access_level level, bool any)
{
    if (caller->is_operator || (job->owner[0] != '*' && strcmp(job->owner, caller->name) == 0))
        return true;
    if (access->rules->len == 0)
        return false;

    g_autofree char *resource = resource_name(access, job, dataset);
    return is_granted(access, caller, resource, level, any);
}

bool access_allows(const struct access *access, const struct caller *caller, const struct job *job,
                   const struct dataset *dataset, enum access_level level)
{
    return allows(access, caller, job, dataset, level, false);
}

bool access_shows(const struct access *access, const struct caller *caller, const struct job *job)
{
    return allows(access, caller, job, NULL, ACCESS_READ, true);
}

bool access_refuse(const struct access *access, const struct caller *caller, const struct job *job,
                   const struct dataset *dataset, enum access_level level, const char *note,
                   GError **error)
{
    g_autofree char *resource = resource_name(access, job, dataset);
    const char *verb = level == ACCESS_READ ? "read" : "alter";

    events_log(access->server->events, &(struct event){.severity = FSI_WARNING},
               "access refused: %s may not %s %s%s%.255s", caller->name, verb, resource,
               note ? ": " : "", note ? note : "");
    return fail(error, FANFOLD_DENIED, "%s may not %s the output of %s", caller->name, verb,
                job->id);
}

bool access_check(const struct access *access, const struct caller *caller, const struct job *job,
                  const struct dataset *dataset, enum access_level level, GError **error)
{
    return access_allows(access, caller, job, dataset, level) ||
           access_refuse(access, caller, job, dataset, level, NULL, error);
}

bool access_check_operator(const struct access *access, const struct caller *caller,
                           const char *action, GError **error)
{
    if (caller->is_operator)
        return true;
    events_log(access->server->events, &(struct event){.severity = FSI_WARNING},
               "access refused: %s is no operator, and may not %s", caller->name, action);
    return fail(error, FANFOLD_DENIED, "only an operator may %s (see ACCESS OPERATORS=)", action);
}
