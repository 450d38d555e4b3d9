/* Draws the FCB and the train for VERIFY. */
#include "drivers/format/proofs.h"

#include "drivers/format/typesetter.h"

#define GRAPHICS_A_LINE 60

/* Each line of the form shows its own number and channels. */
static GStrv describe_fcb(const struct form *form, const char *name)
{
    g_autoptr(GStrvBuilder) lines = g_strv_builder_new();
    g_autoptr(GString) text = g_string_new(NULL);

    for (unsigned line = 0; line < form->fcb->count; line++) {
        g_string_printf(text, "FCB %s  LINE %3u  %2.0f LPI", name, line + 1,
                        72 / form->fcb->lines[line].height);
        for (unsigned channel = 1; channel <= FCB_CHANNELS; channel++)
            if (fcb_stops_at(form->fcb, line, channel))
                g_string_append_printf(text, "  CHANNEL %u", channel);
        g_strv_builder_add(lines, text->str);
    }
    return g_strv_builder_end(lines);
}

static int compare_characters(const void *a, const void *b)
{
    return (int)*(const gunichar *)a - (int)*(const gunichar *)b;
}

/* In order, and each once. ASCII stands for a train that has every character. */
static GArray *graphics_of(const struct chars *chars)
{
    GArray *graphics = g_array_new(FALSE, FALSE, sizeof(gunichar));

    if (!chars->graphics) {
        for (gunichar character = '!'; character <= '~'; character++)
            if (chars_slug(chars, character) == character)
                g_array_append_val(graphics, character);
        return graphics;
    }

    GHashTableIter iter;
    void *key, *slug;
    for (g_hash_table_iter_init(&iter, chars->slugs); g_hash_table_iter_next(&iter, &key, &slug);) {
        gunichar character = GPOINTER_TO_UINT(key);

        if (key == slug)
            g_array_append_val(graphics, character);
    }
    g_array_sort(graphics, compare_characters);
    return graphics;
}

static GStrv describe_train(const struct form *form, const char *name)
{
    g_autoptr(GArray) graphics = graphics_of(form->chars[0]);
    g_autoptr(GString) text = g_string_new(NULL);

    g_string_printf(text, "UCS IMAGE VERIFICATION  %s\n", name);
    for (unsigned i = 0; i < graphics->len; i++) {
        g_string_append_c(text, i % GRAPHICS_A_LINE ? ' ' : '\n');
        g_string_append_unichar(text, g_array_index(graphics, gunichar, i));
    }
    return g_strsplit(text->str, "\n", -1);
}

/* In the train's face and pitch, but with every character, so that the legend can be read. */
static struct fanfold_page *draw(const struct form *form, char **lines)
{
    const struct chars *own = form->chars[0];
    const struct chars chars = {
        .font = own->font, .bold = own->bold, .size = own->size, .pitch = own->pitch};
    struct faults faults = {0};
    struct typesetter *typesetter = typesetter_new(form, NULL, &faults);

    typesetter_begin_page(typesetter);
    for (unsigned line = 0; lines[line] && line < form->fcb->count; line++) {
        const struct line_text text = {.utf8 = lines[line], .length = strlen(lines[line])};
        uint32_t wrapped = 0;

        typesetter_strike(typesetter, line, &text, &chars);
        typesetter_finish_line(typesetter, line, &wrapped);
    }

    struct fanfold_page *page = typesetter_end_page(typesetter);
    typesetter_free(typesetter);
    return page;
}

struct fanfold_page *proof_page(const struct form *form, const struct fanfold_attrs *attrs,
                                unsigned index)
{
    static const struct {
        const char *attribute, *option;
        GStrv (*describe)(const struct form *form, const char *name);
    } proofs[] = {
        {"FCB", "ALIGN", describe_fcb},
        {"FCB", "VERIFY", describe_fcb},
        {"UCS", "VERIFY", describe_train},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(proofs); i++) {
        if (form_option(attrs, proofs[i].attribute, proofs[i].option) && index-- == 0) {
            g_auto(GStrv) lines =
                proofs[i].describe(form, fanfold_attrs_item(attrs, proofs[i].attribute, 0));

            return draw(form, lines);
        }
    }
    return NULL;
}
