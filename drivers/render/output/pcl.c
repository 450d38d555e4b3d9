/* PCL 5. A page of fixed-pitch text and rules is set in the printer's own Courier. Any other
 * page goes as a bitmap, so that nothing is left out. */
#include "drivers/render/output/pjl.h"
#include "drivers/render/output/scanner.h"
#include "lib/codepage.h"

#define DPI 300
#define LONGEST_RUN 128

/* Each is used only from `least` up, since a printer may take bytes below that as controls. */
static const struct symbol_set {
    const char *id, *codepage;
    uint8_t least;
} symbol_sets[] = {{"0N", "ISO-8859-1", 0xa0}, {"10U", "IBM437", 0xb0}};

struct pcl {
    struct document *document;
    FILE *out;
    const struct pjl_paper *paper;
    GHashTable *symbols; /* by character: the index of its symbol set << 8 | its byte */
    Scanner *scanner;    /* made for the first bitmap */

    /* What the printer has been told; -1 for nothing yet. */
    int landscape, symbol_set, style;
    float pitch;

    /* From the page's points to decipoints on PCL's logical page. */
    float scale, left, top;
};

static bool load_symbols(struct pcl *pcl, GError **error)
{
    for (unsigned set = G_N_ELEMENTS(symbol_sets); set-- > 0;) {
        const struct codepage *codepage = codepage_find(symbol_sets[set].codepage, error);

        if (!codepage)
            return false;
        for (unsigned byte = symbol_sets[set].least; byte <= 0xff; byte++)
            g_hash_table_insert(pcl->symbols, GUINT_TO_POINTER(codepage_char(codepage, byte)),
                                GUINT_TO_POINTER(set << 8 | byte));
    }
    return true;
}

/* 0 if the printer has no such character. */
static unsigned find_symbol(const struct pcl *pcl, gunichar character)
{
    if (character >= ' ' && character <= '~')
        return character;
    return GPOINTER_TO_UINT(g_hash_table_lookup(pcl->symbols, GUINT_TO_POINTER(character)));
}

static bool can_set_item(const struct pcl *pcl, const struct fanfold_item *item)
{
    if (item->kind == FANFOLD_ITEM_BOOKMARK)
        return true;
    if (item->colour != 0 || item->angle != 0)
        return false;
    if (item->kind != FANFOLD_ITEM_TEXT)
        return item->kind == FANFOLD_ITEM_RULE;
    if (item->pitch <= 0 || !item->font->family)
        return false;
    for (const char *at = item->text; at < item->text + item->length; at = g_utf8_next_char(at))
        if (!find_symbol(pcl, g_utf8_get_char(at)))
            return false;
    return true;
}

static bool can_set_page(const struct pcl *pcl, const struct fanfold_page *page)
{
    for (const struct fanfold_item *item = page->items; item; item = item->next)
        if (!can_set_item(pcl, item))
            return false;
    return page->paper == FANFOLD_PAPER_PLAIN;
}

/* A value with two decimals, whatever the locale. */
static void put_value(struct pcl *pcl, const char *before, float value, const char *after)
{
    char text[G_ASCII_DTOSTR_BUF_SIZE];

    fprintf(pcl->out, "%s%s%s", before, g_ascii_formatd(text, sizeof text, "%.2f", value), after);
}

/* A change of orientation brings back the top margin, the pitch and the perforation skip. */
static void orient(struct pcl *pcl, bool landscape)
{
    if (pcl->landscape != landscape) {
        fprintf(pcl->out, "\033&l%do0l0E", landscape);
        pcl->landscape = landscape;
        pcl->pitch = -1;
    }
}

static void fit_page(struct pcl *pcl, const struct fanfold_page *page)
{
    const struct medium *medium = &pcl->document->ticket.medium;
    bool landscape = page->width > page->height;
    float width = medium_points(landscape ? medium->height : medium->width);
    float height = medium_points(landscape ? medium->width : medium->height);
    float margins = 2 * medium_points(medium->left);
    float scale = MIN(1, MIN((width - margins) / page->width, (height - margins) / page->height));
    int inset = landscape ? pcl->paper->landscape_inset : pcl->paper->portrait_inset;

    orient(pcl, landscape);
    pcl->scale = 10 * scale;
    pcl->left = 5 * (width - scale * page->width) - (float)inset * 720 / DPI;
    pcl->top = 5 * (height - scale * page->height);
}

static void move_to(struct pcl *pcl, const struct fanfold_item *item)
{
    put_value(pcl, "\033&a", MAX(0, pcl->left + pcl->scale * item->x), "h");
    put_value(pcl, "", MAX(0, pcl->top + pcl->scale * item->y), "V");
}

static void choose_font(struct pcl *pcl, const struct fanfold_item *item, int symbol_set)
{
    int style = item->font->bold << 1 | item->font->italic;
    float pitch = pcl->scale * item->pitch;

    if (symbol_set == pcl->symbol_set && style == pcl->style && pitch == pcl->pitch)
        return;
    fprintf(pcl->out, "\033(%s", symbol_sets[symbol_set].id);
    put_value(pcl, "\033(s0p", 720 / pitch, "h");
    fprintf(pcl->out, "%ds%db4099T", item->font->italic, item->font->bold ? 3 : 0);
    pcl->symbol_set = symbol_set;
    pcl->style = style;
    pcl->pitch = pitch;
}

static void put_text(struct pcl *pcl, const struct fanfold_item *item)
{
    move_to(pcl, item);
    choose_font(pcl, item, MAX(0, pcl->symbol_set));
    for (const char *at = item->text; at < item->text + item->length; at = g_utf8_next_char(at)) {
        unsigned symbol = find_symbol(pcl, g_utf8_get_char(at));

        if (symbol > '~')
            choose_font(pcl, item, (int)symbol >> 8);
        fputc((int)symbol & 0xff, pcl->out);
    }
}

static void put_rule(struct pcl *pcl, const struct fanfold_item *item)
{
    move_to(pcl, item);
    put_value(pcl, "\033*c", pcl->scale * item->width, "h");
    put_value(pcl, "", pcl->scale * item->height, "v0P");
}

static void set_page(struct pcl *pcl, const struct fanfold_page *page)
{
    fit_page(pcl, page);
    for (const struct fanfold_item *item = page->items; item; item = item->next) {
        if (item->kind == FANFOLD_ITEM_TEXT)
            put_text(pcl, item);
        else if (item->kind == FANFOLD_ITEM_RULE)
            put_rule(pcl, item);
    }
}

/* ---- Bitmaps ---- */

/* Compression method 2, which is TIFF's PackBits. */
static void pack(const uint8_t *row, size_t size, GByteArray *packed)
{
    for (size_t at = 0, run; at < size; at += run) {
        size_t most = MIN(LONGEST_RUN, size - at);
        bool repeats = most > 1 && row[at + 1] == row[at];

        run = 1;
        if (repeats)
            while (run < most && row[at + run] == row[at])
                run++;
        else
            while (run < most && !(run + 1 < most && row[at + run] == row[at + run + 1]))
                run++;

        uint8_t count = repeats ? 257 - run : run - 1;
        g_byte_array_append(packed, &count, 1);
        g_byte_array_append(packed, row + at, repeats ? 1 : run);
    }
}

/* A row starts at the edge of the logical page, which lies inside the margin. */
static void put_row(void *context, uint8_t *row, size_t size)
{
    struct pcl *pcl = context;
    unsigned bytes = pcl->paper->portrait_inset / 8, bits = pcl->paper->portrait_inset % 8;
    g_autoptr(GByteArray) packed = g_byte_array_new();

    size -= bytes + 1;
    for (size_t i = 0; i < size; i++)
        row[i] = (row[i + bytes] << 8 | row[i + bytes + 1]) >> (8 - bits);
    while (size > 0 && row[size - 1] == 0)
        size--;
    pack(row, size, packed);
    fprintf(pcl->out, "\033*b%uW", packed->len);
    if (packed->len)
        fwrite(packed->data, 1, packed->len, pcl->out);
}

static bool draw_page(struct pcl *pcl, unsigned index, GError **error)
{
    const struct medium *medium = &pcl->document->ticket.medium;
    const struct scan scan = {.width = medium->width * DPI / 2540,
                              .height = (medium->height - medium->bottom) * DPI / 2540,
                              .dpi = DPI,
                              .tone = TONE_BLACK,
                              .take_row = put_row,
                              .context = pcl};

    if (!pcl->scanner && !(pcl->scanner = scanner_new(pcl->document, error)))
        return false;
    orient(pcl, false);
    fprintf(pcl->out, "\033*p0x0Y\033*t%dR\033*r1A\033*b2M", DPI);
    if (!scanner_scan(pcl->scanner, index, &scan, error))
        return false;
    fputs("\033*rC", pcl->out);
    return true;
}

static bool put_pages(struct pcl *pcl, GError **error)
{
    struct document *document = pcl->document;

    /* PCL numbers its kinds of duplex as enum fanfold_duplex does. */
    fprintf(pcl->out, "\033E\033&l%da%dS", pcl->paper->pcl_code, document->ticket.duplex);
    for (unsigned i = 0; i < document->pages->len; i++) {
        if (can_set_page(pcl, document->pages->pdata[i]))
            set_page(pcl, document->pages->pdata[i]);
        else if (!draw_page(pcl, i, error))
            return false;
        fputc('\f', pcl->out);
        document_end_page(document);
    }
    fputs("\033E", pcl->out);
    return true;
}

static bool write_pcl(struct document *document, GError **error)
{
    g_autoptr(GHashTable) symbols = g_hash_table_new(NULL, NULL);
    struct pcl pcl = {.document = document,
                      .out = document->out,
                      .paper = pjl_find_paper(&document->ticket.medium),
                      .symbols = symbols,
                      .landscape = -1,
                      .symbol_set = -1};

    if (!pcl.paper)
        return fail(error, FANFOLD_BAD_DATA, "PCL has no paper of the size that MEDIA gives");

    bool good = load_symbols(&pcl, error) && put_pages(&pcl, error);
    g_clear_pointer(&pcl.scanner, scanner_free);
    return good;
}

const struct language language_pcl = {"PCL", "application/vnd.hp-PCL", write_pcl};
