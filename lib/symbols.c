/* The rules of the symbol service. */
#include "lib/symbols.h"

#define NAME_CHARACTERS "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789@#$_"
#define MOST_USER_DATA 32
#define MOST_LEVEL_BYTES ((size_t)1024 * 1024)
#define MOST_RESULT_BYTES (3 * MOST_LEVEL_BYTES)
#define BYTES_PER_SYMBOL 32 /* counted for each, besides its name and value */

static const char *const special_names[] = {SYMBOL_CURRENT_JOB, SYMBOL_LAST_JOB, SYMBOL_LAST_JOB_ID,
                                            NULL};

/* ---- Tables ---- */

GHashTable *symbols_new(void)
{
    return g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
}

void symbols_set(GHashTable *table, const char *name, const char *value)
{
    g_hash_table_insert(table, g_strdup(name), g_strdup(value));
}

static void set_in(void *name, void *value, void *table)
{
    symbols_set(table, name, value);
}

void symbols_set_all(GHashTable *table, GHashTable *from)
{
    if (from)
        g_hash_table_foreach(from, set_in, table);
}

static void add_name(void *name, void *value, void *names)
{
    g_ptr_array_add(names, name);
}

static int compare_names(const void *a, const void *b)
{
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

GPtrArray *symbols_names(GHashTable *table)
{
    GPtrArray *names = g_ptr_array_new();

    g_hash_table_foreach(table, add_name, names);
    g_ptr_array_sort(names, compare_names);
    return names;
}

static void add_size(void *name, void *value, void *size)
{
    *(size_t *)size += strlen(name) + strlen(value) + BYTES_PER_SYMBOL;
}

static size_t table_size(GHashTable *table)
{
    size_t size = 0;

    g_hash_table_foreach(table, add_size, &size);
    return size;
}

void message_add_symbols(struct message *message, const char *field, GHashTable *table)
{
    GHashTableIter iterator;
    void *name, *value;

    g_hash_table_iter_init(&iterator, table);
    while (g_hash_table_iter_next(&iterator, &name, &value)) {
        g_autofree char *pair = g_strconcat(name, "=", value, NULL);
        message_add_text(message, field, pair);
    }
}

GHashTable *message_symbols(const struct message *message, const char *field)
{
    GHashTable *table = symbols_new();
    struct field found;

    for (size_t cursor = 0; message_next_field(message, &cursor, &found);) {
        if (found.kind != FIELD_TEXT || !g_str_equal(found.name, field))
            continue;
        const char *equals = strchr(found.data, '=');
        if (equals)
            g_hash_table_insert(table, g_strndup(found.data, equals - found.data),
                                g_strdup(equals + 1));
    }
    return table;
}

/* ---- Names and values ---- */

static bool is_word(const char *text, const char *characters, size_t most)
{
    size_t length = strlen(text);

    return length >= 1 && length <= most && strspn(text, characters) == length &&
           !g_ascii_isdigit(*text);
}

bool symbol_fits_jcl(const char *name, const char *value)
{
    return is_word(name, NAME_CHARACTERS, FANFOLD_JCL_SYMBOL_MOST_NAME) && !strchr(name, '_') &&
           g_utf8_validate(value, -1, NULL) && !strpbrk(value, "\n\r") &&
           g_utf8_strlen(value, -1) <= FANFOLD_JCL_SYMBOL_MOST_VALUE;
}

bool symbol_is_user_data(const char *value)
{
    g_autofree char *word = g_strchomp(g_strdup(value));

    return !*word || (is_word(word, NAME_CHARACTERS, MOST_USER_DATA) && *word != '_');
}

static bool is_wild(const char *pattern)
{
    return strpbrk(pattern, "*?") != NULL;
}

/* ---- Requests ---- */

struct call {
    const struct symbol_levels *levels;
    unsigned options;
    GPtrArray *names, *values;
    GHashTable *found;

    enum fanfold_symbol_return code;
    enum fanfold_symbol_reason reason;
    size_t index;
    char *why;
};

/* Keeps the first of the gravest outcomes. Returns false. */
G_GNUC_PRINTF(5, 6)
static bool report(struct call *call, enum fanfold_symbol_return code,
                   enum fanfold_symbol_reason reason, size_t index, const char *format, ...)
{
    va_list arguments;

    if (code <= call->code)
        return false;
    call->code = code;
    call->reason = reason;
    call->index = index;
    g_free(call->why);
    va_start(arguments, format);
    call->why = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    return false;
}

#define refuse(call, reason, ...)                                                                  \
    report(call, FANFOLD_SYMBOL_REFUSED, FANFOLD_SYMBOL_##reason, __VA_ARGS__)
#define warn(call, reason, ...)                                                                    \
    report(call, FANFOLD_SYMBOL_WARNING, FANFOLD_SYMBOL_##reason, __VA_ARGS__)

static bool check_names(struct call *call, const char *characters, bool managing)
{
    if (call->names->len == 0)
        return refuse(call, BAD_TABLE, 0, "no symbol is named");

    for (unsigned i = 0; i < call->names->len; i++) {
        const char *name = call->names->pdata[i];

        if (strchr(characters, '*') && strlen(name) > FANFOLD_SYMBOL_MOST_NAME)
            return refuse(call, BAD_LENGTH, i, "%.40s is longer than 16 characters", name);
        if (!is_word(name, characters, FANFOLD_SYMBOL_MOST_NAME))
            return refuse(call, BAD_NAME, i,
                          "'%.40s' is no symbol name: use 1 to 16 of A-Z, 0-9, @, #, $ and _, "
                          "with no digit first",
                          name);
        if (!managing || is_wild(name))
            continue;
        if (g_strv_contains(special_names, name))
            return refuse(call, SPECIAL, i, "%s is set by the system, and can only be read", name);
        if (g_str_has_prefix(name, "SYS") && !g_str_equal(name, SYMBOL_USER_DATA) &&
            !g_str_equal(name, SYMBOL_NOTIFY))
            return refuse(call, NOT_AUTHORIZED, i,
                          "%s: names that start with SYS are the system's; choose another", name);
    }
    return true;
}

static bool check_values(struct call *call)
{
    if (call->values->len != call->names->len)
        return refuse(call, BAD_TABLE, call->values->len, "a symbol has no value");

    for (unsigned i = 0; i < call->names->len; i++) {
        const char *name = call->names->pdata[i];
        char *value = call->values->pdata[i];

        if (g_str_equal(name, SYMBOL_USER_DATA) && !symbol_is_user_data(value))
            return refuse(call, BAD_VALUE, i,
                          "%s takes up to 32 of A-Z, 0-9, @, #, $ and _, with no digit or _ first",
                          name);
        if (strlen(value) <= FANFOLD_SYMBOL_MOST_VALUE)
            continue;
        if (g_str_equal(name, SYMBOL_NOTIFY))
            return refuse(call, BAD_VALUE, i, "%s takes 4,096 bytes at most", name);
        value[FANFOLD_SYMBOL_MOST_VALUE] = '\0';
        warn(call, TRUNCATED, i, "the value of %s was cut to 4,096 bytes", name);
    }
    return true;
}

static GHashTable *level_with(const struct call *call, const char *name)
{
    return g_hash_table_contains(call->levels->task, name)   ? call->levels->task
           : g_hash_table_contains(call->levels->step, name) ? call->levels->step
                                                             : NULL;
}

/* Sets each symbol at `level`, or with NULL where it is already. */
static void assign(struct call *call, GHashTable *level)
{
    g_autoptr(GHashTable) task = symbols_new();
    g_autoptr(GHashTable) step = symbols_new();

    if (!check_names(call, NAME_CHARACTERS, true) || !check_values(call))
        return;

    /* On copies first, so that a request that does not fit changes nothing. */
    symbols_set_all(task, call->levels->task);
    symbols_set_all(step, call->levels->step);
    for (unsigned i = 0; i < call->names->len; i++) {
        const char *name = call->names->pdata[i];
        GHashTable *place = level ? level : level_with(call, name);
        GHashTable *copy = place == call->levels->task ? task : step;

        if (!place)
            warn(call, NOT_FOUND, i, "there is no symbol %s to update", name);
        else if (level && !(call->options & FANFOLD_SYMBOL_REPLACE) &&
                 g_hash_table_contains(copy, name))
            warn(call, DUPLICATE, i, "%s exists already, and keeps its value", name);
        else
            symbols_set(copy, name, call->values->pdata[i]);
    }
    if (table_size(task) > MOST_LEVEL_BYTES || table_size(step) > MOST_LEVEL_BYTES) {
        refuse(call, TABLE_FULL, 0, "a level holds 1 MiB of symbols at most: delete some");
        return;
    }
    symbols_set_all(call->levels->task, task);
    symbols_set_all(call->levels->step, step);
}

static void create(struct call *call)
{
    bool task = call->options & FANFOLD_SYMBOL_TASK, step = call->options & FANFOLD_SYMBOL_STEP;

    if (task == step)
        refuse(call, BAD_LEVEL, 0, "create takes the task level or the step level, and not both");
    else
        assign(call, task ? call->levels->task : call->levels->step);
}

static void update(struct call *call)
{
    assign(call, NULL);
}

/* Adds to `matches` what the pattern selects and it lacks. Special symbols answer only to their
 * whole names. */
static void select_from(GHashTable *level, const char *pattern, GHashTable *matches)
{
    GHashTableIter iterator;
    void *name, *value;

    g_hash_table_iter_init(&iterator, level);
    while (g_hash_table_iter_next(&iterator, &name, &value))
        if (!g_hash_table_contains(matches, name) &&
            (is_wild(pattern) && !g_strv_contains(special_names, name)
                 ? g_pattern_match_simple(pattern, name)
                 : g_str_equal(pattern, name)))
            symbols_set(matches, name, value);
}

static GHashTable *select_symbols(struct call *call, unsigned index, GHashTable *jcl)
{
    const char *pattern = call->names->pdata[index];
    GHashTable *matches = symbols_new();

    select_from(call->levels->task, pattern, matches);
    select_from(call->levels->step, pattern, matches);
    if (jcl)
        select_from(jcl, pattern, matches);
    return matches;
}

static void remove_nearest(void *name, void *value, void *call)
{
    g_hash_table_remove(level_with(call, name), name);
}

static void delete_symbols(struct call *call)
{
    if (!check_names(call, NAME_CHARACTERS "*?", true))
        return;
    for (unsigned i = 0; i < call->names->len; i++) {
        g_autoptr(GHashTable) matches = select_symbols(call, i, NULL);

        if (g_hash_table_size(matches) == 0)
            warn(call, NOT_FOUND, i, "no symbol matches %s", (char *)call->names->pdata[i]);
        symbols_set_all(call->found, matches);
    }
    g_hash_table_foreach(call->found, remove_nearest, call);
    g_hash_table_remove_all(call->found);
}

static gboolean is_ordinary(void *name, void *value, void *context)
{
    return !g_strv_contains(special_names, name);
}

static void clear(struct call *call)
{
    if (!(call->options & (FANFOLD_SYMBOL_TASK | FANFOLD_SYMBOL_STEP))) {
        refuse(call, BAD_LEVEL, 0, "clear takes the task level, the step level or both");
    } else if (!call->levels->may_clear) {
        refuse(call, NOT_AUTHORIZED, 0, "only an operator's job may clear symbols: delete them");
    } else {
        if (call->options & FANFOLD_SYMBOL_TASK)
            g_hash_table_foreach_remove(call->levels->task, is_ordinary, NULL);
        if (call->options & FANFOLD_SYMBOL_STEP)
            g_hash_table_foreach_remove(call->levels->step, is_ordinary, NULL);
    }
}

static gboolean breaks_jcl_rules(void *name, void *value, void *context)
{
    return !symbol_fits_jcl(name, value);
}

static void extract(struct call *call)
{
    if (!check_names(call, NAME_CHARACTERS "*?", false))
        return;
    for (unsigned i = 0; i < call->names->len; i++) {
        g_autoptr(GHashTable) matches = select_symbols(
            call, i, call->options & FANFOLD_SYMBOL_NO_JCL ? NULL : call->levels->jcl);

        if (call->options & FANFOLD_SYMBOL_JCL_RULES)
            g_hash_table_foreach_remove(matches, breaks_jcl_rules, NULL);
        if (g_hash_table_size(matches) == 0)
            warn(call, NOT_FOUND, i, "no symbol matches %s", (char *)call->names->pdata[i]);
        symbols_set_all(call->found, matches);
    }
    if (table_size(call->found) > MOST_RESULT_BYTES) {
        g_hash_table_remove_all(call->found);
        refuse(call, RESULT_TOO_BIG, 0, "one extract gives 3 MiB at most: ask for fewer symbols");
    }
}

void symbols_serve(const struct symbol_levels *levels, const struct message *request,
                   struct message *reply)
{
    static void (*const operations[])(struct call *) = {
        [SYMBOL_CREATE] = create, [SYMBOL_UPDATE] = update,   [SYMBOL_DELETE] = delete_symbols,
        [SYMBOL_CLEAR] = clear,   [SYMBOL_EXTRACT] = extract,
    };
    g_autoptr(GPtrArray) names = g_ptr_array_new_with_free_func(g_free);
    g_autoptr(GPtrArray) values = g_ptr_array_new_with_free_func(g_free);
    g_autoptr(GHashTable) found = symbols_new();
    struct call call = {levels, message_number(request, "options", 0), names, values, found};
    uint64_t operation = message_number(request, "operation", -1);
    struct field field;

    for (size_t cursor = 0; message_next_field(request, &cursor, &field);) {
        if (field.kind == FIELD_TEXT && g_str_equal(field.name, "name"))
            g_ptr_array_add(names, g_strchomp(g_strdup(field.data)));
        else if (field.kind == FIELD_TEXT && g_str_equal(field.name, "value"))
            g_ptr_array_add(values, g_strdup(field.data));
    }
    if (operation < G_N_ELEMENTS(operations))
        operations[operation](&call);
    else
        refuse(&call, BAD_OPERATION, 0, "the symbol service has no such operation");

    message_add_number(reply, "return", call.code);
    message_add_number(reply, "reason", call.reason);
    message_add_number(reply, "index", (int64_t)call.index);
    message_add_text(reply, "why", call.why);
    message_add_symbols(reply, "found", found);
    g_free(call.why);
}
