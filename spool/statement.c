#include "spool/statement.h"

#include "lib/parameters.h"

#include <string.h>

static const char *const other_names[][2] = {{"PRINTER", "PRT"}, {"PRINTR", "PRT"}};

void statement_free(struct statement *statement)
{
    if (!statement)
        return;
    g_free(statement->name);
    g_free(statement->subscript);
    g_clear_pointer(&statement->operands, g_ptr_array_unref);
    g_clear_pointer(&statement->places, g_ptr_array_unref);
    g_free(statement->place);
    g_free(statement->folder);
    g_free(statement);
}

/* Reads NAME, NAME1 or NAME(subscript), and gives what follows; NULL if it is none of them. */
static const char *parse_name(struct statement *statement, const char *text)
{
    size_t letters = strspn(text, G_CSET_A_2_Z G_CSET_a_2_z);
    const char *start = text + letters, *end = start + strspn(start, G_CSET_DIGITS), *rest = end;

    if (*start == '(') {
        if (!(end = strchr(++start, ')')))
            return NULL;
        rest = end + 1;
    }
    while (end - start > 1 && *start == '0' && start + strspn(start, G_CSET_DIGITS) == end)
        start++;
    statement->name = g_ascii_strup(text, (gssize)letters);
    statement->subscript = end > start ? g_strstrip(g_ascii_strup(start, end - start)) : NULL;
    for (size_t i = 0; i < G_N_ELEMENTS(other_names); i++) {
        if (strcmp(statement->name, other_names[i][0]) == 0) {
            g_free(statement->name);
            statement->name = g_strdup(other_names[i][1]);
        }
    }
    return letters > 0 && strchr(" \t,", *rest) ? rest : NULL;
}

static void drop_keyword(struct statement *statement, const char *keyword, unsigned before)
{
    for (unsigned i = before; keyword && i-- > 0;) {
        const struct operand *operand = statement->operands->pdata[i];

        if (g_strcmp0(operand->key, keyword) == 0) {
            g_ptr_array_remove_index(statement->operands, i);
            g_ptr_array_remove_index(statement->places, i);
            return;
        }
    }
}

static bool check_commas(const struct operand *operand, GError **error)
{
    if (operand->key && !strchr("'(", operand->value[0]) &&
        g_regex_match_simple("\\s[A-Za-z]+=", operand->value, G_REGEX_RAW, 0))
        return fail(error, FANFOLD_INVALID,
                    "a comma is missing after the value of %s; a value with blanks and an = in it "
                    "goes in apostrophes",
                    operand->key);
    return true;
}

void statement_merge(struct statement *statement, struct statement *later)
{
    while (later->operands->len > 0) {
        struct operand *operand = g_ptr_array_steal_index(later->operands, 0);

        drop_keyword(statement, operand->key, statement->operands->len);
        g_ptr_array_add(statement->operands, operand);
        g_ptr_array_add(statement->places, g_ptr_array_steal_index(later->places, 0));
    }
}

struct statement *statement_parse_at(const char *text, size_t *fault, GError **error)
{
    g_autoptr(Statement) statement = g_new0(struct statement, 1);
    g_autoptr(Statement) given = g_new0(struct statement, 1);
    const char *rest = parse_name(statement, text + strspn(text, " \t"));

    if (!rest) {
        error_set(error, FANFOLD_INVALID,
                  "expected a statement, such as PRT1 DRIVER=1403, and found %.30s; if this "
                  "continues the line before, end that with a comma",
                  text);
        return NULL;
    }
    if (!(given->operands = operands_parse(rest, fault, error))) {
        *fault += (size_t)(rest - text);
        return NULL;
    }
    for (unsigned i = given->operands->len; i-- > 0;) {
        struct operand *operand = given->operands->pdata[i];

        *fault = operand->offset += (size_t)(rest - text);
        if (!check_commas(operand, error))
            return NULL;
        if (!operand->key && *operand->value == '\0')
            g_ptr_array_remove_index(given->operands, i);
    }
    given->places = g_ptr_array_new();
    g_ptr_array_set_size(given->places, (int)given->operands->len);
    statement->operands = operands_parse("", NULL, NULL);
    statement->places = g_ptr_array_new_with_free_func(g_free);
    statement_merge(statement, given);
    return g_steal_pointer(&statement);
}

struct statement *statement_parse(const char *text, GError **error)
{
    size_t fault;

    return statement_parse_at(text, &fault, error);
}

static bool read_operand(const struct statement *statement, const struct operand *operand,
                         const struct fanfold_parameter *keywords, struct fanfold_attrs *values,
                         struct fanfold_attrs *attributes, GError **error)
{
    if (!operand->key)
        return fail(error, FANFOLD_INVALID, "expected KEYWORD=value, and found %.40s",
                    operand->value);

    const struct fanfold_parameter *parameter = parameters_find(keywords, operand->key);
    if (parameter)
        return parameters_set(values, parameter, operand->value, statement->folder, error);
    if (attributes && (!keywords || fanfold_attr_find(operand->key)))
        return attrs_set_operand(attributes, operand->key, operand->value, error);
    return parameters_refuse(keywords, operand->key, error);
}

struct fanfold_attrs *statement_read(const struct statement *statement,
                                     const struct fanfold_parameter *keywords,
                                     struct fanfold_attrs *attributes, GError **error)
{
    g_autoptr(FanfoldAttrs) values = fanfold_attrs_new();

    for (unsigned i = 0; statement && i < statement->operands->len; i++) {
        const struct operand *operand = statement->operands->pdata[i];

        if (!read_operand(statement, operand, keywords, values, attributes, error)) {
            statement_blame(statement, operand->key, error);
            return NULL;
        }
    }
    if (!parameters_finish(values, keywords, error)) {
        statement_blame(statement, NULL, error);
        return NULL;
    }
    return g_steal_pointer(&values);
}

bool statement_blame(const struct statement *statement, const char *keyword, GError **error)
{
    const char *place = statement ? statement->place : NULL;

    for (unsigned i = 0; place && keyword && i < statement->operands->len; i++) {
        const struct operand *operand = statement->operands->pdata[i];

        if (g_strcmp0(operand->key, keyword) == 0 && statement->places->pdata[i])
            place = statement->places->pdata[i];
    }
    if (place)
        g_prefix_error(error, "%s: ", place);
    return false;
}
