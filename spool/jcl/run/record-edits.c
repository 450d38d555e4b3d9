#include "spool/jcl/run/record-edits.h"

#include "lib/operands.h"

#define DEFAULT_FIELD_LENGTH 80
#define MOST_COLUMNS 32760

/* Characters, with blanks after them without end. */
struct columns {
    gunichar *at;
    long count;
};

/* A FIELD, or an IDENT, whose `to` is where its name must stand. */
struct edit_field {
    long length, from, to;  /* columns from 1 */
    struct columns literal; /* in place of the record, if `at` is not NULL */
};

struct edit_group {
    GArray *fields;
    long width;              /* of all its fields together */
    struct edit_field ident; /* of its last record; `length` is 0 if it has no end */
};

struct record_edits {
    GArray *groups;
    unsigned current;
    GArray *edited; /* gunichar */
};

static void clear_field(void *field)
{
    g_free(((struct edit_field *)field)->literal.at);
}

static void clear_group(void *data)
{
    struct edit_group *group = data;

    g_array_unref(group->fields);
    clear_field(&group->ident);
}

struct record_edits *record_edits_new(void)
{
    struct record_edits *edits = g_new(struct record_edits, 1);

    *edits = (struct record_edits){g_array_new(false, true, sizeof(struct edit_group)), 0,
                                   g_array_new(false, false, sizeof(gunichar))};
    g_array_set_clear_func(edits->groups, clear_group);
    return edits;
}

void record_edits_free(struct record_edits *edits)
{
    g_array_unref(edits->groups);
    g_array_unref(edits->edited);
    g_free(edits);
}

bool record_edits_are_empty(const struct record_edits *edits)
{
    return edits->groups->len == 0;
}

/* ---- Statements ---- */

static GPtrArray *read_items(const char *value, GError **error)
{
    const size_t bracket = *value == '(' && g_str_has_suffix(value, ")");
    g_autofree char *inner = g_strndup(value + bracket, strlen(value) - 2 * bracket);

    return operands_parse(inner, NULL, error);
}

static const char *item_at(const GPtrArray *items, unsigned index)
{
    return index < items->len ? ((const struct operand *)items->pdata[index])->value : "";
}

/* An empty item leaves `*number` as it is. */
static bool read_number(const char *item, long *number, GError **error)
{
    return !*item || operand_number(item, 1, MOST_COLUMNS, number, error);
}

static bool read_source(const char *item, struct edit_field *field, GError **error)
{
    if (*item != '\'')
        return read_number(item, &field->from, error);

    g_autofree char *text = operand_unquote(item);
    field->literal.at = g_utf8_to_ucs4_fast(text, -1, &field->literal.count);
    return true;
}

static bool read_field(const GPtrArray *items, struct edit_group *group, GError **error)
{
    struct edit_field field = {DEFAULT_FIELD_LENGTH, 1, 1};

    if (*item_at(items, 2))
        return fail(error, FANFOLD_INVALID,
                    "a FIELD cannot be converted here: leave its third value out");
    if (!read_number(item_at(items, 0), &field.length, error) ||
        !read_number(item_at(items, 3), &field.to, error) ||
        !read_source(item_at(items, 1), &field, error))
        return false;
    g_array_append_val(group->fields, field);
    group->width += field.length;
    return group->width <= MOST_COLUMNS ||
           fail(error, FANFOLD_LIMIT, "the FIELDs of a RECORD have 32,760 columns at most");
}

static bool read_ident(const GPtrArray *items, struct edit_field *ident, GError **error)
{
    if (ident->length || items->len != 3 || !*item_at(items, 0) || *item_at(items, 1) != '\'')
        return fail(error, FANFOLD_INVALID, "give one IDENT=(length,'name',column)");
    ident->from = ident->to = 1;
    return read_number(item_at(items, 0), &ident->length, error) &&
           read_number(item_at(items, 2), &ident->to, error) &&
           read_source(item_at(items, 1), ident, error);
}

static bool read_operand(const struct operand *operand, struct edit_group *group, GError **error)
{
    const bool is_field = g_strcmp0(operand->key, "FIELD") == 0;

    if (!is_field && g_strcmp0(operand->key, "IDENT") != 0)
        return fail(error, FANFOLD_INVALID,
                    "RECORD takes IDENT=(length,'name',column) and FIELD=(length,from,,to) here");

    g_autoptr(GPtrArray) items = read_items(operand->value, error);
    return items &&
           (is_field ? read_field(items, group, error) : read_ident(items, &group->ident, error));
}

bool record_edits_add(struct record_edits *edits, const char *text, GError **error)
{
    const unsigned count = edits->groups->len;

    if (count > 0 && !g_array_index(edits->groups, struct edit_group, count - 1).ident.length)
        return fail(error, FANFOLD_INVALID,
                    "no record would reach it: end the RECORD before with "
                    "IDENT=(length,'name',column)");

    struct edit_group *group =
        &g_array_index(g_array_set_size(edits->groups, count + 1), struct edit_group, count);
    group->fields = g_array_new(false, false, sizeof(struct edit_field));
    g_array_set_clear_func(group->fields, clear_field);

    g_autoptr(GPtrArray) operands = operands_parse(text, NULL, error);
    for (unsigned i = 0; operands && i < operands->len; i++)
        if (!read_operand(operands->pdata[i], group, error))
            return false;
    return operands != NULL;
}

/* ---- Records ---- */

static gunichar column_at(const struct columns *columns, long index)
{
    return index < columns->count ? columns->at[index] : ' ';
}

static bool ends_group(const struct edit_field *ident, const struct columns *record)
{
    for (long at = 0; at < ident->length; at++)
        if (column_at(record, ident->to - 1 + at) != column_at(&ident->literal, at))
            return false;
    return ident->length > 0;
}

static void move_field(const struct edit_field *field, const struct columns *record, GArray *edited)
{
    const struct columns *source = field->literal.at ? &field->literal : record;
    const gunichar blank = ' ';

    while (edited->len < field->to - 1 + field->length)
        g_array_append_val(edited, blank);
    for (long at = 0; at < field->length; at++)
        g_array_index(edited, gunichar, field->to - 1 + at) =
            column_at(source, field->from - 1 + at);
}

bool record_edits_apply(struct record_edits *edits, const uint8_t *data, size_t length,
                        bool machine, GString *out)
{
    if (edits->current == edits->groups->len)
        return false;

    const struct edit_group *group =
        &g_array_index(edits->groups, struct edit_group, edits->current);
    const size_t control = machine && length > 0;
    g_autofree char *text =
        g_utf8_make_valid((const char *)data + control, (gssize)(length - control));
    g_autofree char *valid = g_strconcat(control ? " " : "", text, NULL);
    struct columns record;
    g_autofree gunichar *characters = record.at = g_utf8_to_ucs4_fast(valid, -1, &record.count);
    GArray *edited = g_array_set_size(edits->edited, 0);

    if (control)
        characters[0] = data[0];
    edits->current += ends_group(&group->ident, &record);
    if (group->fields->len == 0)
        g_array_append_vals(edited, characters, record.count);
    for (unsigned i = 0; i < group->fields->len; i++)
        move_field(&g_array_index(group->fields, struct edit_field, i), &record, edited);

    g_string_truncate(out, 0);
    for (unsigned i = 0; i < edited->len; i++) {
        if (machine && i == 0)
            g_string_append_c(out, (char)g_array_index(edited, gunichar, i));
        else
            g_string_append_unichar(out, g_array_index(edited, gunichar, i));
    }
    return true;
}
