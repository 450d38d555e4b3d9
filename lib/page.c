/* Makes pages and what is on them. */
#include <fanfold/page.h>
#include <string.h>

#define POOL_NEW(pool, type) memset(fanfold_pool_alloc(pool, sizeof(type)), 0, sizeof(type))

struct fanfold_page *fanfold_page_new(float width, float height)
{
    struct fanfold_pool *pool = fanfold_pool_new();
    struct fanfold_page *page = POOL_NEW(pool, struct fanfold_page);

    page->pool = pool;
    page->width = width;
    page->height = height;
    return page;
}

static struct fanfold_item *add_item(struct fanfold_page *page, enum fanfold_item_kind kind,
                                     struct fanfold_pool *needed)
{
    struct fanfold_item *item = POOL_NEW(page->pool, struct fanfold_item);

    item->kind = kind;
    *(page->last_item ? &page->last_item->next : &page->items) = item;
    page->last_item = item;
    fanfold_pool_keep(page->pool, needed);
    return item;
}

struct fanfold_item *fanfold_page_add_text(struct fanfold_page *page,
                                           const struct fanfold_font *font, const char *text,
                                           size_t length)
{
    struct fanfold_item *item = add_item(page, FANFOLD_ITEM_TEXT, font->pool);

    item->font = font;
    item->text = fanfold_pool_copy(page->pool, text, length);
    item->length = (uint32_t)length;
    return item;
}

struct fanfold_item *fanfold_page_add_rule(struct fanfold_page *page)
{
    return add_item(page, FANFOLD_ITEM_RULE, NULL);
}

struct fanfold_item *fanfold_page_add_image(struct fanfold_page *page,
                                            const struct fanfold_image *image)
{
    struct fanfold_item *item = add_item(page, FANFOLD_ITEM_IMAGE, image->pool);

    item->image = image;
    return item;
}

struct fanfold_item *fanfold_page_add_overlay(struct fanfold_page *page,
                                              const struct fanfold_page *overlay)
{
    struct fanfold_item *item = add_item(page, FANFOLD_ITEM_OVERLAY, overlay->pool);

    item->overlay = overlay;
    return item;
}

struct fanfold_item *fanfold_page_add_bookmark(struct fanfold_page *page, const char *title)
{
    struct fanfold_item *item = add_item(page, FANFOLD_ITEM_BOOKMARK, NULL);

    item->length = (uint32_t)strlen(title);
    item->text = fanfold_pool_copy(page->pool, title, item->length);
    return item;
}

struct fanfold_font *fanfold_font_new(struct fanfold_pool *pool, const char *key)
{
    struct fanfold_font *font = POOL_NEW(pool, struct fanfold_font);

    font->pool = pool;
    font->key = fanfold_pool_copy(pool, key, strlen(key));
    return font;
}

struct fanfold_image *fanfold_image_new(struct fanfold_pool *pool, const char *key)
{
    struct fanfold_image *image = POOL_NEW(pool, struct fanfold_image);

    image->pool = pool;
    image->key = fanfold_pool_copy(pool, key, strlen(key));
    return image;
}
