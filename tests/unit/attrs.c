/* Attribute values as JCL writes them, and the operand grammar. */
#include "lib/attrs.h"
#include "lib/operands.h"
#include "lib/text.h"

#include "unit.h"

static void spells_values_the_standard_way(void **state)
{
    static const char *const cases[][3] = {
        {"class", "b", "B"},
        {"chars", "gt10, gb10", "(GT10,GB10)"},
        {"CHARS", "(GT10)", "GT10"},
        {"copies", "1,(1,2)", "(1,(1,2))"},
        {"copies", "(,(3))", "(,(3))"},
        {"ucs", "an,,verify", "(AN,,VERIFY)"},
        {"outdisp", "(,hold)", "(,HOLD)"},
        {"trc", "y", "YES"},
        {"encoding", "cp1047", "IBM1047"},
        {"media", "a4", "A4"},
        {"formsize", "210mm,11", "(210MM,11)"},
        {"title", "(draft), it's 'new'", "(draft), it's 'new'"},
        {"address", "'1 High St, Rear'", "('1 High St, Rear')"},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(FanfoldAttrs) attrs = fanfold_attrs_new();

        assert_int_equal(fanfold_attrs_set(attrs, cases[i][0], cases[i][1]), FANFOLD_OK);
        assert_string_equal(fanfold_attrs_get(attrs, cases[i][0]), cases[i][2]);

        g_autofree char *text = attrs_to_text(attrs);
        g_autoptr(FanfoldAttrs) checked = attrs_from_text(text, NULL);
        g_autoptr(FanfoldAttrs) plain = attrs_from_plain_text(text);
        assert_string_equal(fanfold_attrs_get(checked, cases[i][0]), cases[i][2]);
        assert_string_equal(fanfold_attrs_item(plain, cases[i][0], 0),
                            fanfold_attrs_item(attrs, cases[i][0], 0));
    }
}

static void refuses_wrong_values_with_the_mend(void **state)
{
    static const char *const cases[][3] = {
        {"copies", "256", "from 1 to 255"},
        {"copies", "(1,(200,100))", "add up"},
        {"chars", "a,b,c,d,e", "too many"},
        {"class", "", "one letter"},
        {"fcb", "../x", "a name"},
        {"outdisp", "kept", "WRITE, HOLD"},
        {"media", "a44", "LETTER"},
        {"title", "a\nb", "control"},
        {"title", "\xff", "UTF-8"},
        {"chars", "(gt10", "never closed"},
        {"copeis", "2", "did you mean COPIES"},
    };
    g_autoptr(FanfoldAttrs) attrs = fanfold_attrs_new();

    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        assert_int_not_equal(fanfold_attrs_set(attrs, cases[i][0], cases[i][1]), FANFOLD_OK);
        assert_non_null(strstr(fanfold_error_message(), cases[i][2]));
    }
    assert_null(fanfold_attrs_name(attrs, 0));
}

static void splits_operands(void **state)
{
    g_autoptr(GPtrArray) operands = operands_parse("A, key = (a,(b,'c)')),T='it''s,'", NULL, NULL);
    const struct operand *list = operands->pdata[1], *text = operands->pdata[2];
    g_auto(GStrv) items = operand_items(list->value, NULL);
    g_autofree char *joined = g_strjoinv("|", items), *plain = operand_unquote(text->value);
    size_t place;

    assert_int_equal(operands->len, 3);
    assert_string_equal(list->key, "KEY");
    assert_string_equal(joined, "a|b|c)");
    assert_string_equal(plain, "it's,");
    assert_null(operands_parse("A=1,B=(2", &place, NULL));
    assert_int_equal(place, 6);
}

static void keeps_text_as_text(void **state)
{
    g_autofree char *shown = text_printable("a\033[2J\n\xff", -1);
    g_autofree char *name = text_to_name("2026-pay roll.v2.txt", "X");

    assert_string_equal(shown, "a\uFFFD[2J\uFFFD\uFFFD");
    assert_string_equal(name, "PAYROLL");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(spells_values_the_standard_way),
        cmocka_unit_test(refuses_wrong_values_with_the_mend),
        cmocka_unit_test(splits_operands),
        cmocka_unit_test(keeps_text_as_text),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
