#include "spool/net/hotfolder-side.h"

#include "lib/codepage.h"
#include "lib/input/input.h"
#include "lib/io.h"
#include "lib/operands.h"

#define MOST_BYTES 65536

struct side_file {
    struct fanfold_attrs *attrs;
    const struct codepage *codepage;
    unsigned line;
};

static bool begin(void *context, const struct fanfold_attrs *attrs, GError **error)
{
    struct side_file *side = context;

    side->codepage = codepage_find(attrs_get_or(attrs, "ENCODING", "UTF-8"), error);
    return side->codepage != NULL;
}

static bool set_operands(struct fanfold_attrs *attrs, const char *text, GError **error)
{
    g_autoptr(GPtrArray) operands = operands_parse(text, NULL, error);

    for (guint i = 0; operands && i < operands->len; i++) {
        const struct operand *operand = operands->pdata[i];
        if (!operand->key && *operand->value)
            return fail(error, FANFOLD_INVALID, "expected KEYWORD=value, such as CLASS=B, not '%s'",
                        operand->value);
        if (operand->key && !attrs_set_operand(attrs, operand->key, operand->value, error))
            return false;
    }
    return operands != NULL;
}

static bool read_line(void *context, const uint8_t *data, size_t length, GError **error)
{
    struct side_file *side = context;
    g_autoptr(GString) line = g_string_new(NULL);

    side->line++;
    const bool has_stray = codepage_decode(side->codepage, data, length, line) > 0;

    const char *text = g_strstrip(line->str);
    if (!*text || *text == '#')
        return true;
    if (has_stray)
        error_set(error, FANFOLD_BAD_DATA, "a byte is not %s: save the file as UTF-8",
                  codepage_name(side->codepage));
    else if (set_operands(side->attrs, text, error))
        return true;
    g_prefix_error(error, "line %u: ", side->line);
    return false;
}

/* It comes from wherever its data file does, so it may be in any of the same forms. */
bool hotfolder_read_side_file(int fd, const char *name, struct fanfold_attrs *attrs, char **guess,
                              GError **error)
{
    static const struct input_sink sink = {begin, read_line};
    g_autoptr(FanfoldAttrs) hints = attrs_from_text("CC=NONE\n", NULL);
    struct side_file side = {attrs};
    g_autoptr(Input) input = input_new(name, hints, &sink, &side);
    g_autofree char *bytes = g_malloc(MOST_BYTES + 1);
    ssize_t size = io_read_at(fd, bytes, MOST_BYTES + 1, 0);

    if (size < 0)
        return fail_errno(error, "cannot read %s", name);
    if (size > MOST_BYTES)
        return fail(error, FANFOLD_LIMIT, "%s: a side file has at most %d bytes", name, MOST_BYTES);
    if (size == 0)
        return true;
    if (!input_feed(input, bytes, size, error) || !input_finish(input, error))
        return false;
    if (side.codepage && !g_str_equal(codepage_name(side.codepage), "UTF-8"))
        *guess = g_strdup(codepage_name(side.codepage));
    return true;
}
