/* One statement as the converter meets it. */
#include "spool/jcl/convert/reading.h"

#include "lib/operands.h"
#include "spool/jcl/language/substitute.h"

#define LISTING_MARGIN "          "
#define SUBSTITUTION_WIDTH 90

void reading_clear(struct reading *reading)
{
    if (reading->operands)
        g_string_free(reading->operands, true);
    g_clear_pointer(&reading->origins, g_array_unref);
}

static const struct card *card_at(const struct reading *reading, unsigned index)
{
    return &g_array_index(reading->statement->cards, struct card, index);
}

void reading_list(const struct reading *reading, const char *prefix, bool numbered)
{
    for (unsigned i = 0; reading->listed && i < reading->statement->cards->len; i++) {
        const char *text = card_at(reading, i)->text;

        if (i == 0 && numbered)
            g_string_append_printf(reading->plan->listing, "%9u ", reading->number);
        else
            g_string_append(reading->plan->listing, LISTING_MARGIN);
        g_string_append_printf(reading->plan->listing, "%s%s\n", text[1] == '/' ? prefix : "/*",
                               text + 2);
    }
}

/* ---- Places ---- */

struct place reading_place(const struct reading *reading, struct spot spot)
{
    const struct card *card = card_at(reading, spot.card);

    return (struct place){reading->number, reading->source, card->line, spot.column,
                          g_string_chunk_insert_const(reading->plan->texts, card->text)};
}

struct place reading_name_place(const struct reading *reading)
{
    return reading_place(reading, (struct spot){0, 3});
}

struct place reading_operation_place(const struct reading *reading)
{
    return reading_place(reading, (struct spot){0, reading->statement->operation_column});
}

struct place reading_operand_place(const struct reading *reading, size_t offset)
{
    if (reading->origins)
        offset = offset < reading->origins->len ? g_array_index(reading->origins, unsigned, offset)
                                                : reading->statement->operands->len;
    return reading_place(reading, jcl_statement_spot(reading->statement, offset));
}

void reading_refuse(const struct reading *reading, const char *message)
{
    struct place place = reading_operation_place(reading);

    plan_error(reading->plan, &place, "%s", message);
}

/* ---- Symbols ---- */

static void list_substitution(const struct reading *reading)
{
    const char *lead = "IEFC653I SUBSTITUTION JCL - ", *text = reading->operands->str;

    for (long left = g_utf8_strlen(text, -1); left > 0; left -= SUBSTITUTION_WIDTH) {
        const char *end = g_utf8_offset_to_pointer(text, MIN(left, SUBSTITUTION_WIDTH));

        g_string_append_printf(reading->plan->listing, LISTING_MARGIN "%s%.*s\n", lead,
                               (int)(end - text), text);
        lead = "";
        text = end;
    }
}

bool reading_substitute(struct reading *reading)
{
    const char *text = reading->statement->operands->str;
    struct symbol_source symbols = {values_find, reading->values};
    g_autoptr(GError) error = NULL;
    size_t offset;

    if (!strchr(text, '&')) {
        reading->operands = g_string_new(text);
        return true;
    }
    reading->operands = g_string_new(NULL);
    reading->origins = g_array_new(false, false, sizeof(unsigned));
    if (!substitute_operands(text, &symbols, reading->operands, reading->origins, &offset,
                             &error)) {
        struct place place = reading_place(reading, jcl_statement_spot(reading->statement, offset));
        return plan_error(reading->plan, &place, "IEFC627I INCORRECT USE OF AMPERSAND: %s",
                          error->message);
    }
    if (reading->listed && !g_str_equal(text, reading->operands->str))
        list_substitution(reading);
    return true;
}

void reading_substitute_value(const struct reading *reading, struct parameter *parameter)
{
    struct symbol_source symbols = {values_find, reading->values};
    g_autoptr(GString) value = g_string_new(NULL);
    g_autoptr(GError) error = NULL;
    size_t offset;

    if (substitute_operands(parameter->value, &symbols, value, NULL, &offset, &error))
        parameter->value = plan_keep(reading->plan, value->str);
    else
        parameter_refuse(reading->plan, parameter, error->message);
}

/* ---- Parameters ---- */

GArray *reading_parameters(struct reading *reading, bool substitute)
{
    struct plan *plan = reading->plan;
    GArray *parameters = parameters_new();
    g_autoptr(GError) error = NULL;
    size_t offset = 0;

    if (reading->statement->fault || (substitute && !reading_substitute(reading)))
        return parameters;

    const char *text = substitute ? reading->operands->str : reading->statement->operands->str;
    g_autoptr(GPtrArray) operands = operands_parse(text, &offset, &error);
    if (!operands) {
        struct place place = reading_operand_place(reading, offset);
        plan_error(plan, &place, "IEFC621I INCORRECT PARAMETER FIELD: %s%s", error->message,
                   strchr(text + offset, '(') ? " (a blank ends the parameters)" : "");
        return parameters;
    }

    plan->parameters += operands->len;
    for (unsigned i = 0; i < operands->len; i++) {
        const struct operand *operand = operands->pdata[i];
        struct parameter parameter = {plan_keep(plan, operand->key),
                                      plan_keep(plan, operand->value),
                                      reading_operand_place(reading, operand->offset)};

        if (operand->key && !g_str_has_prefix(text + operand->offset, operand->key))
            plan_error(plan, &parameter.place,
                       "IEFC630I UNIDENTIFIED KEYWORD: write %s in capitals", operand->key);
        else if (operand->key && parameters_get(parameters, operand->key) &&
                 !g_str_equal(reading->statement->operation, "SET"))
            plan_error(plan, &parameter.place, "IEFC008I KEYWORD %s IS GIVEN TWICE: take one out",
                       operand->key);
        else
            g_array_append_val(parameters, parameter);
    }
    return parameters;
}
