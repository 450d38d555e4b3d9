/* The map that says what a font's codes read as. */
#include "drivers/render/cmap.h"

#include "drivers/render/syntax.h"

#define MOST_IN_SECTION 100

unsigned pdf_cmap_write(struct pdf_file *file, const gunichar *characters, unsigned count,
                        unsigned code_size)
{
    g_autoptr(GString) out = g_string_new(NULL);
    g_autoptr(GString) section = g_string_new(NULL);

    pdf_format(out,
               "/CIDInit/ProcSet findresource begin 12 dict begin begincmap\n"
               "/CIDSystemInfo<</Registry(Adobe)/Ordering(UCS)/Supplement 0>>def\n"
               "/CMapName/Adobe-Identity-UCS def/CMapType 2 def\n"
               "1 begincodespacerange\n%s\nendcodespacerange\n",
               code_size == 1 ? "<00> <FF>" : "<0000> <FFFF>");
    for (unsigned code = 0; code < count;) {
        unsigned entries = 0;

        g_string_truncate(section, 0);
        for (; code < count && entries < MOST_IN_SECTION; code++) {
            if (!characters[code])
                continue;
            pdf_put(section, "<");
            pdf_put_hex(section, code, 2 * code_size);
            pdf_put(section, "> <");
            pdf_put_utf16(section, characters[code]);
            pdf_put(section, ">\n");
            entries++;
        }
        if (entries)
            pdf_format(out, "%u beginbfchar\n%sendbfchar\n", entries, section->str);
    }
    pdf_put(out, "endcmap CMapName currentdict/CMap defineresource pop end end\n");
    return pdf_file_stream(file, 0, "", out->str, out->len);
}
