/* A page: the display list that a formatter makes and a device prints.
 *
 * Lengths are points (1/72 inch), x to the right and y downwards from the top left corner.
 * Angles are 0, 90, 180 or 270 degrees, clockwise. Colours are 0xRRGGBB. Items paint in order.
 * Structs only grow at the end, so make them with the calls below and never copy them whole. */
#ifndef FANFOLD_PAGE_H
#define FANFOLD_PAGE_H

#include <fanfold/error.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Memory that is freed in one piece when its last reference goes. Any thread may take or drop
 * a reference; one at a time may allocate. */
struct fanfold_pool;

FANFOLD_API struct fanfold_pool *fanfold_pool_new(void);
FANFOLD_API struct fanfold_pool *fanfold_pool_ref(struct fanfold_pool *pool);
FANFOLD_API void fanfold_pool_unref(struct fanfold_pool *pool);
/* Aligned for any type, and not cleared. */
FANFOLD_API void *fanfold_pool_alloc(struct fanfold_pool *pool, size_t size);
/* A copy of `size` bytes, followed by a zero byte. */
FANFOLD_API void *fanfold_pool_copy(struct fanfold_pool *pool, const void *data, size_t size);
/* Keeps `other` alive for as long as `pool` is. */
FANFOLD_API void fanfold_pool_keep(struct fanfold_pool *pool, struct fanfold_pool *other);
/* Calls `release(data)` when the pool is freed. */
FANFOLD_API void fanfold_pool_on_free(struct fanfold_pool *pool, void (*release)(void *data),
                                      void *data);

/* Fonts, images and overlays have a `key`. Equal keys mean equal content, even in different
 * jobs, so that a device stores each once. Hash the content: a name alone is not enough. */

/* One character of a raster font. Its measures are in dots. */
struct fanfold_glyph {
    uint32_t unicode; /* what it reads as, or 0 if that is not known */
    int32_t width, height;
    int32_t left, top; /* of the box: right of the pen, and above the baseline */
    float advance;
    const uint8_t *bits; /* rows of whole bytes, top first, high bit left, 1 for ink */
};

/* An installed face (`family` is set) or a raster font (`glyphs` is). */
struct fanfold_font {
    struct fanfold_pool *pool;
    const char *key;
    const char *family; /* as fontconfig knows it; other faces supply what this one lacks */
    bool bold, italic;
    const struct fanfold_glyph *const *glyphs; /* 256 by code point, NULL where there is none */
    float dots_per_em;                         /* the dots that make up a text item's `size` */
};

enum fanfold_image_format {
    FANFOLD_IMAGE_MASK = 0, /* bits as in a glyph: ink in the item's colour, the rest clear */
    FANFOLD_IMAGE_G4 = 1,   /* the same, compressed by ITU-T T.6 */
    FANFOLD_IMAGE_GREY = 2, /* 8 bits a sample, rows top first; 0 is black */
    FANFOLD_IMAGE_RGB = 3,
    FANFOLD_IMAGE_CMYK = 4,
    FANFOLD_IMAGE_JPEG = 5, /* a whole file */
    FANFOLD_IMAGE_PNG = 6,  /* a whole file, whose transparency is kept */
    FANFOLD_IMAGE_PDF = 7,  /* page `pdf_page` of the file open on `pdf_fd`, turned upright */
    FANFOLD_IMAGE_G3 = 8,   /* a mask in ITU-T T.4 two-dimensional coding, with EOL codes */
    /* A mask as ITU-T T.88 segments, in sequence and with no file header. */
    FANFOLD_IMAGE_JBIG2 = 9,
};

struct fanfold_image {
    struct fanfold_pool *pool;
    const char *key; /* for a PDF, of the file: all its pages share it */
    enum fanfold_image_format format;
    uint32_t width, height; /* in samples */
    const uint8_t *data;
    size_t size;
    int pdf_fd;        /* shared with other threads: use pread */
    uint32_t pdf_page; /* from 1 */
};

enum fanfold_item_kind {
    FANFOLD_ITEM_TEXT = 0,
    FANFOLD_ITEM_RULE = 1,     /* a filled rectangle */
    FANFOLD_ITEM_IMAGE = 2,    /* stretched to fill the item's rectangle */
    FANFOLD_ITEM_OVERLAY = 3,  /* another page, stretched likewise and not clipped */
    FANFOLD_ITEM_BOOKMARK = 4, /* paints nothing */
};

enum fanfold_item_flags {
    /* Ink only: never searched, copied or read aloud. For overstrikes and ornament. */
    FANFOLD_ITEM_DECORATION = 1 << 0,
};

/* Skip kinds that you do not know. */
struct fanfold_item {
    struct fanfold_item *next;
    enum fanfold_item_kind kind;
    unsigned flags;
    float x, y;          /* text: the start of the baseline; others: the top left corner */
    float width, height; /* of a rule, image or overlay, before it is turned */
    uint32_t colour;
    uint16_t angle; /* turned about (x, y) */
    uint16_t level; /* of a bookmark: 0 is the outermost within its data set */

    const char *text; /* of a text or bookmark: UTF-8 without control characters */
    uint32_t length;  /* in bytes; no zero byte need follow */
    float size;       /* of the font */
    /* Each character gets a cell this wide, and a face is stretched to suit. With 0 the font's
     * own advances apply. */
    float pitch;
    float spacing;         /* with no pitch: added after each character */
    float word_spacing;    /* and after each blank */
    uint16_t line, column; /* where line data has the text, from 1; else 0 */
    const uint8_t *codes;  /* in a raster font: a code point for each character of `text` */
    union {
        const struct fanfold_font *font;
        const struct fanfold_image *image;
        const struct fanfold_page *overlay;
    };
    struct {
        float left, top, right, bottom;
    } trim; /* of an image: how much of its rectangle does not show, at each edge */
};

enum fanfold_paper {
    FANFOLD_PAPER_PLAIN = 0,
    FANFOLD_PAPER_GREENBAR = 1, /* with tractor holes, drawn by the device under the items */
    FANFOLD_PAPER_BLUEBAR = 2,
};

enum fanfold_duplex {
    FANFOLD_SIMPLEX = 0,
    FANFOLD_DUPLEX_LONG_EDGE = 1,
    FANFOLD_DUPLEX_SHORT_EDGE = 2, /* tumble */
};

/* One side of a sheet. A duplex sheet is always two pages, the front and then the back. */
struct fanfold_page {
    struct fanfold_pool *pool; /* take a reference to keep the page */
    const char *key;           /* of an overlay; else NULL */
    float width, height;
    enum fanfold_paper paper;
    enum fanfold_duplex duplex;
    bool back;
    uint16_t lines; /* on the form, for line data; else 0 */
    uint16_t tray;  /* the paper source that the data asks for, from 1; else 0 */
    struct fanfold_item *items, *last_item;
};

/* An empty page in a pool of its own: `fanfold_pool_unref(page->pool)` frees it. */
FANFOLD_API struct fanfold_page *fanfold_page_new(float width, float height);

/* Each appends an item that is otherwise zero, for the caller to fill in. Text is copied, and
 * the page keeps the pool of the font, image or overlay alive. */
FANFOLD_API struct fanfold_item *fanfold_page_add_text(struct fanfold_page *page,
                                                       const struct fanfold_font *font,
                                                       const char *text, size_t length);
FANFOLD_API struct fanfold_item *fanfold_page_add_rule(struct fanfold_page *page);
FANFOLD_API struct fanfold_item *fanfold_page_add_image(struct fanfold_page *page,
                                                        const struct fanfold_image *image);
FANFOLD_API struct fanfold_item *fanfold_page_add_overlay(struct fanfold_page *page,
                                                          const struct fanfold_page *overlay);
FANFOLD_API struct fanfold_item *fanfold_page_add_bookmark(struct fanfold_page *page,
                                                           const char *title);

/* Each is otherwise zero, lives in `pool`, and has a copy of `key`. */
FANFOLD_API struct fanfold_font *fanfold_font_new(struct fanfold_pool *pool, const char *key);
FANFOLD_API struct fanfold_image *fanfold_image_new(struct fanfold_pool *pool, const char *key);

#endif
