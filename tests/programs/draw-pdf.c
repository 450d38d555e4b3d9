/* draw-pdf OUT.pdf < SCRIPT: drives the PDF writer with display lists that no formatter need be
 * able to make. Each line of the script is a JSON object; tests/harness/drawing.py writes them. */
#include "drivers/render/file.h"
#include "drivers/render/pdf.h"

#include <fcntl.h>
#include <json-glib/json-glib.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define NUMBER(object, name) json_object_get_double_member_with_default(object, name, 0)
#define FLAG(object, name) json_object_get_boolean_member_with_default(object, name, FALSE)
#define TEXT(object, name) json_object_get_string_member_with_default(object, name, NULL)
#define OBJECT(object, name) json_object_get_object_member(object, name)

static uint8_t *bytes(struct fanfold_pool *pool, const char *base64, size_t *size)
{
    g_autofree uint8_t *data = g_base64_decode(base64, size);

    return fanfold_pool_copy(pool, data, *size);
}

static const struct fanfold_glyph *make_glyph(struct fanfold_pool *pool, JsonObject *from)
{
    struct fanfold_glyph *glyph = fanfold_pool_alloc(pool, sizeof *glyph);
    size_t size;

    *glyph = (struct fanfold_glyph){NUMBER(from, "unicode"),
                                    NUMBER(from, "width"),
                                    NUMBER(from, "height"),
                                    NUMBER(from, "left"),
                                    NUMBER(from, "top"),
                                    NUMBER(from, "advance"),
                                    bytes(pool, TEXT(from, "bits"), &size)};
    return glyph;
}

static const struct fanfold_font *make_font(struct fanfold_pool *pool, JsonObject *from)
{
    struct fanfold_font *font = fanfold_font_new(pool, TEXT(from, "key"));

    font->family = TEXT(from, "family");
    font->bold = FLAG(from, "bold");
    font->italic = FLAG(from, "italic");
    font->dots_per_em = NUMBER(from, "dots_per_em");
    if (!font->family) {
        JsonArray *list = json_object_get_array_member(from, "glyphs");
        const struct fanfold_glyph **glyphs = fanfold_pool_alloc(pool, 256 * sizeof *glyphs);

        memset(glyphs, 0, 256 * sizeof *glyphs);
        for (unsigned i = 0; i < json_array_get_length(list); i++) {
            JsonObject *glyph = json_array_get_object_element(list, i);

            glyphs[(uint8_t)NUMBER(glyph, "code")] = make_glyph(pool, glyph);
        }
        font->glyphs = glyphs;
    }
    return font;
}

static void close_fd(void *image)
{
    close(((struct fanfold_image *)image)->pdf_fd);
}

static const struct fanfold_image *make_image(struct fanfold_pool *pool, JsonObject *from)
{
    struct fanfold_image *image = fanfold_image_new(pool, TEXT(from, "key"));

    image->format = (int)NUMBER(from, "format");
    image->width = NUMBER(from, "width");
    image->height = NUMBER(from, "height");
    image->pdf_page = NUMBER(from, "page");
    if (image->format == FANFOLD_IMAGE_PDF) {
        image->pdf_fd = open(TEXT(from, "path"), O_RDONLY);
        fanfold_pool_on_free(pool, close_fd, image);
    } else {
        image->data = bytes(pool, TEXT(from, "data"), &image->size);
    }
    return image;
}

static struct fanfold_page *make_page(JsonObject *from);

static struct fanfold_item *add_item(struct fanfold_page *page, JsonObject *from)
{
    const char *text = TEXT(from, "text");

    if (json_object_has_member(from, "font"))
        return fanfold_page_add_text(page, make_font(page->pool, OBJECT(from, "font")), text,
                                     strlen(text));
    if (json_object_has_member(from, "image"))
        return fanfold_page_add_image(page, make_image(page->pool, OBJECT(from, "image")));
    if (json_object_has_member(from, "overlay")) {
        struct fanfold_page *overlay = make_page(OBJECT(from, "overlay"));
        struct fanfold_item *item = fanfold_page_add_overlay(page, overlay);

        fanfold_pool_unref(overlay->pool);
        return item;
    }
    return text ? fanfold_page_add_bookmark(page, text) : fanfold_page_add_rule(page);
}

static struct fanfold_page *make_page(JsonObject *from)
{
    struct fanfold_page *page = fanfold_page_new(NUMBER(from, "width"), NUMBER(from, "height"));
    JsonArray *items = json_object_get_array_member(from, "items");

    page->key = TEXT(from, "key");
    page->paper = (int)NUMBER(from, "paper");
    for (unsigned i = 0; i < json_array_get_length(items); i++) {
        JsonObject *fields = json_array_get_object_element(items, i);
        struct fanfold_item *item = add_item(page, fields);
        size_t size;

        item->flags = FLAG(fields, "decoration") ? FANFOLD_ITEM_DECORATION : 0;
        item->x = NUMBER(fields, "x");
        item->y = NUMBER(fields, "y");
        item->width = NUMBER(fields, "width");
        item->height = NUMBER(fields, "height");
        item->colour = NUMBER(fields, "colour");
        item->angle = NUMBER(fields, "angle");
        item->level = NUMBER(fields, "level");
        item->size = NUMBER(fields, "size");
        item->pitch = NUMBER(fields, "pitch");
        item->spacing = NUMBER(fields, "spacing");
        item->word_spacing = NUMBER(fields, "word_spacing");
        item->column = NUMBER(fields, "column");
        if (TEXT(fields, "codes"))
            item->codes = bytes(page->pool, TEXT(fields, "codes"), &size);
    }
    return page;
}

static bool add_page(struct pdf *pdf, JsonObject *from, GError **error)
{
    struct fanfold_page *page = make_page(from);
    JsonObject *on = json_object_has_member(from, "sheet") ? OBJECT(from, "sheet") : NULL;
    struct pdf_sheet sheet = {0};

    if (on)
        sheet =
            (struct pdf_sheet){NUMBER(on, "width"),     NUMBER(on, "height"), NUMBER(on, "left"),
                               NUMBER(on, "top"),       NUMBER(on, "right"),  NUMBER(on, "bottom"),
                               FLAG(on, "shrink_only"), FLAG(on, "upright")};

    const bool added = pdf_add_page(pdf, page, on ? &sheet : NULL, TEXT(from, "bookmark"), error);
    fanfold_pool_unref(page->pool);
    return added;
}

/* No test can wait for a terabyte, so the file is only said to have that size. */
static bool has_room(int fd, uint64_t size, GError **error)
{
    struct pdf_file *file = pdf_file_new(fd, &(struct pdf_extent){.size = size});
    const bool room = pdf_file_has_room(file, error);

    pdf_file_free(file);
    return room;
}

static bool obey(int fd, struct pdf **pdf, JsonObject *step, GError **error)
{
    const char *verb = TEXT(step, "do");

    if (g_str_equal(verb, "new"))
        return (*pdf = pdf_new(fd, &(struct pdf_info){.title = TEXT(step, "title")}));
    if (g_str_equal(verb, "resume"))
        return (*pdf = pdf_resume(fd, NUMBER(step, "pages"), error));
    if (g_str_equal(verb, "room"))
        return has_room(fd, json_object_get_int_member(step, "size"), error);
    if (!*pdf)
        return fail(error, FANFOLD_INVALID, "no PDF is open");
    if (g_str_equal(verb, "flush"))
        return pdf_flush(*pdf, error);
    return g_str_equal(verb, "finish") ? pdf_finish(*pdf, error) : add_page(*pdf, step, error);
}

/* It prints a line for each step that fails, and goes on. */
int main(int argc, char **argv)
{
    const int fd = argc == 2 ? open(argv[1], O_RDWR | O_CREAT, 0600) : -1;
    struct pdf *pdf = NULL;
    char *line = NULL;
    size_t room = 0;

    while (fd >= 0 && getline(&line, &room, stdin) > 0) {
        g_autoptr(JsonNode) step = json_from_string(line, NULL);
        g_autoptr(GError) error = NULL;

        if (!obey(fd, &pdf, json_node_get_object(step), &error) && error)
            puts(error->message);
    }

    g_autofree char *missing = pdf ? pdf_missing_characters(pdf) : NULL;
    if (missing)
        puts(missing);
    pdf_free(pdf);
    free(line);
    return fd < 0;
}
