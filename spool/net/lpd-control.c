#include "spool/net/lpd-control.h"

#include "lib/operands.h"
#include "lib/text.h"

#include <stdint.h>
#include <string.h>

#define MOST_FILES 1000
#define MOST_TEXT 60
#define MOST_COPIES 255
#define BLANK_IN_VALUE '\x1C'

/* What the options say between them, to be turned into attributes at the end. */
struct reading {
    struct lpd_control *control;
    bool no_control;
    const char *control_type;
    char *address[4];            /* any may be NULL */
    struct fanfold_attrs *lines; /* from the lines of RFC 1179, which options go over */
};

typedef bool option_reader(struct reading *reading, const char *attribute, const char *value);

static bool read_option(struct reading *reading, const char *name, const char *value);

static bool set(struct fanfold_attrs *attrs, const char *attribute, const char *value)
{
    const struct fanfold_attr_info *info = fanfold_attr_find(attribute);

    if (fanfold_attrs_set(attrs, attribute, value) == FANFOLD_OK)
        return true;
    if (!info || !info->is_text || g_utf8_strlen(value, -1) <= MOST_TEXT)
        return false;

    g_autofree char *shorter = g_utf8_substring(value, 0, MOST_TEXT);
    return fanfold_attrs_set(attrs, attribute, shorter) == FANFOLD_OK;
}

static bool read_plain(struct reading *reading, const char *attribute, const char *value)
{
    return set(reading->control->attrs, attribute, value);
}

static bool read_name(struct reading *reading, const char *attribute, const char *value)
{
    g_autofree char *name = text_to_name(value, "");

    return read_plain(reading, attribute, name);
}

/* P1STD1 is the member, and STD1 its name in JCL. */
static bool read_resource(struct reading *reading, const char *attribute, const char *value)
{
    bool prefixed = g_ascii_toupper(value[0]) == attribute[0] && value[1] == '1' && value[2];

    return read_plain(reading, attribute, value + (prefixed ? 2 : 0));
}

static bool read_chars(struct reading *reading, const char *attribute, const char *value)
{
    g_auto(GStrv) names = g_strsplit(value, ",", 0);

    for (char **name = names; *name; name++)
        if (strlen(*name) > 4 && g_ascii_strncasecmp(*name, "X0", 2) == 0)
            memmove(*name, *name + 2, strlen(*name) - 1);

    g_autofree char *list = g_strjoinv(",", names);
    return read_plain(reading, attribute, list);
}

static bool read_duplex(struct reading *reading, const char *attribute, const char *value)
{
    return read_plain(reading, attribute, g_ascii_strcasecmp(value, "yes") == 0 ? "NORMAL" : value);
}

static bool read_cc(struct reading *reading, const char *attribute, const char *value)
{
    bool has_control;

    if (!operand_flag(value, &has_control, NULL))
        return read_plain(reading, attribute, value);
    reading->no_control = !has_control;
    return true;
}

static bool read_cctype(struct reading *reading, const char *attribute, const char *value)
{
    char letter = g_ascii_tolower(value[0]);

    reading->control_type = letter == 'm'                    ? "MACHINE"
                            : letter == 'a' || letter == 'z' ? "ASA"
                                                             : NULL;
    return reading->control_type != NULL;
}

/* Each record has its length before it. */
static bool read_format(struct reading *reading, const char *attribute, const char *value)
{
    return g_ascii_tolower(value[0]) == 'r' ? read_plain(reading, attribute, "V")
                                            : g_ascii_tolower(value[0]) == 's';
}

/* Senders call line data with structured fields "line", so the data itself must tell. */
static bool read_nothing(struct reading *reading, const char *attribute, const char *value)
{
    return true;
}

static bool read_address(struct reading *reading, const char *attribute, const char *value)
{
    char **line = &reading->address[attribute[0] - '1'];

    g_free(*line);
    *line = g_strdup(value);
    return true;
}

static void note_option(struct reading *reading, char *option)
{
    char *equals = strchr(option, '=');
    if (equals)
        *equals = '\0';

    const char *value = equals ? g_strstrip(equals + 1) : "YES";
    GString *ignored = reading->control->ignored;
    if (*value && !read_option(reading, g_strstrip(option), value) && ignored->len < 500)
        g_string_append_printf(ignored, "%s%s=%s", ignored->len ? ", " : "", option, value);
}

static bool read_passthru(struct reading *reading, const char *attribute, const char *value)
{
    g_auto(GStrv) options = g_strsplit(value, ",", 0);

    /* One within another would let a sender fill the stack. */
    for (char **option = options; *option; option++)
        if (strchr(*option, '=') == strrchr(*option, '='))
            note_option(reading, *option);
    return true;
}

/* An option may be cut short, down to `least` letters. */
static const struct option {
    const char *name;
    size_t least;
    const char *attribute;
    option_reader *read;
} options[] = {
    {"account", 2, "ACCOUNT", read_plain},    {"address1", 8, "1", read_address},
    {"address2", 8, "2", read_address},       {"address3", 8, "3", read_address},
    {"address4", 8, "4", read_address},       {"bin", 3, "INTRAY", read_plain},
    {"building", 2, "BUILDING", read_plain},  {"cc", 2, "CC", read_cc},
    {"cctype", 3, NULL, read_cctype},         {"chars", 3, "CHARS", read_chars},
    {"copies", 3, "COPIES", read_plain},      {"datack", 5, "DATACK", read_plain},
    {"datatype", 5, NULL, read_nothing},      {"department", 2, "DEPT", read_plain},
    {"destination", 4, "DEST", read_plain},   {"duplex", 2, "DUPLEX", read_duplex},
    {"f", 1, "FORMDEF", read_resource},       {"fileformat", 5, "RECFM", read_format},
    {"formdef", 5, "FORMDEF", read_resource}, {"jobid", 5, "ORIGINID", read_name},
    {"jobname", 4, "JOBNAME", read_name},     {"name", 2, "NAME", read_plain},
    {"nodeid", 2, "SYSTEM", read_plain},      {"pagedef", 5, "PAGEDEF", read_resource},
    {"passthru", 2, NULL, read_passthru},     {"programmer", 2, "PROGRAMMER", read_plain},
    {"room", 2, "ROOM", read_plain},          {"title", 2, "TITLE", read_plain},
    {"userid", 2, "CLIENT", read_plain},
};

static bool read_option(struct reading *reading, const char *name, const char *value)
{
    size_t length = strlen(name);

    for (const struct option *option = options; option < options + G_N_ELEMENTS(options); option++)
        if (length >= option->least && g_ascii_strncasecmp(name, option->name, length) == 0)
            return option->read(reading, option->attribute, value);

    /* Nothing of a job prints before all of it has come. */
    return g_ascii_strcasecmp(name, "SEGMENT") != 0 && g_ascii_strcasecmp(name, "FREE") != 0 &&
           read_plain(reading, name, value);
}

struct lpd_file *lpd_control_file(const struct lpd_control *control, const char *id)
{
    for (guint i = 0; i < control->files->len; i++) {
        struct lpd_file *file = control->files->pdata[i];
        if (g_str_equal(file->id, id))
            return file;
    }
    return NULL;
}

static void free_file(void *data)
{
    struct lpd_file *file = data;

    g_free(file->id);
    g_free(file->name);
    g_free(file);
}

static void add_print_line(struct lpd_control *control, char type, const char *id)
{
    struct lpd_file *file = lpd_control_file(control, id);

    if (!file) {
        file = g_new(struct lpd_file, 1);
        *file = (struct lpd_file){.id = g_strdup(id), .type = type};
        g_ptr_array_add(control->files, file);
    }
    file->copies++;
}

/* `names` gathers the N lines, which stand before or after their print lines. */
static void read_line(struct reading *reading, char kind, char *value, GPtrArray *names)
{
    struct lpd_control *control = reading->control;

    if (kind == '-' && value[0] == 'o') {
        note_option(reading, value + 1);
    } else if (g_ascii_islower(kind) && control->files->len <= MOST_FILES) {
        add_print_line(control, kind, value);
    } else if (kind == 'N') {
        g_ptr_array_add(names, g_strdup(value));
    } else if (kind == 'P' && !control->user) {
        control->user = g_strdup(value);
        set(reading->lines, "CLIENT", value);
    } else if (kind == 'J' && !control->title) {
        control->title = g_strdup(value);
    } else if (kind == 'H' || kind == 'T') {
        set(reading->lines, kind == 'H' ? "SYSTEM" : "TITLE", value);
    }
}

static void conclude_address(struct reading *reading)
{
    g_autoptr(GPtrArray) lines = g_ptr_array_new_null_terminated(1, g_free, true);

    for (size_t i = 0; i < G_N_ELEMENTS(reading->address); i++)
        if (reading->address[i])
            g_ptr_array_add(lines, g_steal_pointer(&reading->address[i]));
    if (lines->len > 0) {
        g_autofree char *list = operand_list((const char *const *)lines->pdata);
        set(reading->control->attrs, "ADDRESS", list);
    }
}

static void conclude(struct reading *reading, GPtrArray *names)
{
    struct lpd_control *control = reading->control;

    if (reading->no_control || reading->control_type)
        set(control->attrs, "CC", reading->no_control ? "NONE" : reading->control_type);
    conclude_address(reading);
    fanfold_attrs_fill(control->attrs, reading->lines);
    for (guint i = 0; i < names->len && i < control->files->len; i++)
        ((struct lpd_file *)control->files->pdata[i])->name = g_strdup(names->pdata[i]);
    if (!control->title)
        control->title = g_strdup(names->len > 0 ? names->pdata[0] : "");
    if (!control->user)
        control->user = g_strdup("");
}

struct lpd_control *lpd_control_parse(const char *text, size_t size, GError **error)
{
    g_autoptr(LpdControl) control = g_new0(struct lpd_control, 1);
    g_autoptr(FanfoldAttrs) from_lines = fanfold_attrs_new();
    g_autoptr(GPtrArray) names = g_ptr_array_new_with_free_func(g_free);
    g_autofree char *copy =
        g_utf8_validate_len(text, size, NULL)
            ? g_strndup(text, size)
            : g_convert(text, (gssize)size, "UTF-8", "LATIN1", NULL, NULL, NULL);
    g_auto(GStrv) lines = g_strsplit(g_strdelimit(copy, (char[]){BLANK_IN_VALUE, 0}, ' '), "\n", 0);
    struct reading reading = {control, .lines = from_lines};

    control->attrs = fanfold_attrs_new();
    control->files = g_ptr_array_new_with_free_func(free_file);
    control->ignored = g_string_new(NULL);
    for (char **line = lines; *line; line++) {
        g_autofree char *clean = text_printable(g_strchomp(*line), -1);
        if (clean[0] && clean[1] && (uint8_t)clean[0] < 0x80)
            read_line(&reading, clean[0], clean + 1, names);
    }
    conclude(&reading, names);

    if (control->files->len == 0 || control->files->len > MOST_FILES) {
        error_set(error, FANFOLD_PROTOCOL, "the control file must name 1 to %d files to print",
                  MOST_FILES);
        return NULL;
    }
    return g_steal_pointer(&control);
}

void lpd_control_free(struct lpd_control *control)
{
    if (!control)
        return;
    g_free(control->user);
    g_free(control->title);
    fanfold_attrs_free(control->attrs);
    g_ptr_array_unref(control->files);
    g_string_free(control->ignored, TRUE);
    g_free(control);
}

void lpd_file_describe(const struct lpd_file *file, struct fanfold_attrs *attrs)
{
    g_autofree char *copies = g_strdup_printf("%u", MIN(file->copies, MOST_COPIES));

    if (file->type == 'r' && !fanfold_attrs_get(attrs, "CC"))
        set(attrs, "CC", "ASA");
    if (file->copies > 1)
        set(attrs, "COPIES", copies);
}
