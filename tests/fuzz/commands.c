/* The configuration, operator commands and attributes, which share a grammar. The input is read
 * as a configuration, and its first line as a command too. Nothing is carried out. */
#include "spool/console/commands.h"
#include "spool/config.h"
#include "spool/devices/criteria.h"
#include "spool/jcl/settings.h"
#include "tests/fuzz/fuzz.h"

static void read_operands(const GPtrArray *operands)
{
    g_autoptr(FanfoldAttrs) attrs = fanfold_attrs_new();
    struct criteria criteria = {0};
    struct span span;

    for (unsigned i = 0; i < operands->len; i++) {
        const struct operand *operand = operands->pdata[i];

        if (operand->key)
            attrs_set_operand(attrs, operand->key, operand->value, NULL);
        if (criteria_set_order(&criteria, operand->value, NULL))
            g_free(criteria_order_text(&criteria));
        span_parse(operand->value, &span);
    }
    fuzz_check_attrs(attrs);
}

static void read_statement(const struct statement *statement)
{
    static const struct fanfold_parameter keywords[] = {
        {"SEP", FANFOLD_PARAMETER_FLAG},
        {"PPM", FANFOLD_PARAMETER_NUMBER, .most = 1000},
        {"OUTDIR", FANFOLD_PARAMETER_PATH},
        {"DRIVER", FANFOLD_PARAMETER_TEXT},
        {NULL},
    };
    g_autoptr(FanfoldAttrs) attrs = fanfold_attrs_new();
    g_autoptr(GError) error = NULL;
    struct reader_settings reader = {0};
    struct initiator initiator = {0};

    fanfold_attrs_free(statement_read(statement, keywords, attrs, &error));
    read_operands(statement->operands);
    reader_settings_change(&reader, statement, NULL);
    initiator_change(&initiator, statement, NULL);
}

static void read_configuration(struct bytes input)
{
    struct config *config = config_new();
    g_autoptr(GError) error = NULL;

    config_read_text(config, (const char *)input.data, input.size, "file", "/folder", &error);

    g_autoptr(GPtrArray) statements = config_statements(config, NULL);
    for (unsigned i = 0; i < statements->len; i++)
        read_statement(statements->pdata[i]);
    config_free(config);
}

static void read_command(const char *typed)
{
    static const struct console_command row = {"$TO|$T|$D|$B|$F|$S", "|PRT|J|JQ|'", "usage"};
    g_autofree char *squeezed = request_squeeze(typed);
    g_autofree char *text = *squeezed == '*' ? jes3_translate(squeezed, NULL) : g_strdup(squeezed);
    struct console_request request = {.command = &row};
    const char *rest = text ? request_match(&row, text, &request.object) : NULL;
    g_autoptr(GError) error = NULL;

    if (rest && request_read(&request, rest, &error))
        read_operands(request.operands);
    request_clear(&request);
}

void fuzz_one(struct bytes input)
{
    read_configuration(input);

    g_autofree char *text = fuzz_take_text(&input);
    text[strcspn(text, "\n")] = '\0';
    read_command(text);
}
