/* Reads a printer's languages from its device id. */
#include "drivers/usb/device-id.h"

#include <string.h>

/* The best first. PCLXL, PCLM and PCL3GUI are other languages than their names suggest. */
static const struct {
    const struct language *language;
    const char *patterns;
} command_sets[] = {
    {&language_pdf, "PDF PDF? PDF?.?"},
    {&language_postscript, "*POSTSCRIPT* PS PS? BR-SCRIPT* KPDL*"},
    {&language_pcl, "PCL PCL5* PCL?5* PCL6 PCL?6*"},
    {&language_text, "ESCP ESCP? ESCP9* ESCP24* ESCPL2* ESC/P ESC/P? EPSON* IBM* PPDS PROPRINTER* "
                     "TEXT ASCII"},
};

static char *find_command_sets(const char *id)
{
    g_auto(GStrv) fields = g_strsplit(id, ";", -1);

    for (char **field = fields; *field; field++) {
        char *colon = strchr(*field, ':');

        if (!colon)
            continue;
        *colon = '\0';
        g_strstrip(*field);
        if (g_ascii_strcasecmp(*field, "CMD") == 0 ||
            g_ascii_strcasecmp(*field, "COMMAND SET") == 0)
            return g_strdup(g_strstrip(colon + 1));
    }
    return g_strdup("");
}

static bool has_command_set(const char *id, const char *patterns)
{
    g_autofree char *value = find_command_sets(id);
    g_autofree char *upper = g_ascii_strup(value, -1);
    g_auto(GStrv) sets = g_strsplit(upper, ",", -1);
    g_auto(GStrv) wanted = g_strsplit(patterns, " ", -1);

    for (char **set = sets; *set; set++)
        for (char **pattern = wanted; *pattern; pattern++)
            if (g_str_is_ascii(*set) && g_pattern_match_simple(*pattern, g_strstrip(*set)))
                return true;
    return false;
}

const struct language *device_id_language(const char *id, GError **error)
{
    g_autofree char *sets = find_command_sets(id);

    for (size_t i = 0; i < G_N_ELEMENTS(command_sets); i++)
        if (has_command_set(id, command_sets[i].patterns))
            return command_sets[i].language;
    if (!*sets || g_ascii_strcasecmp(sets, "none") == 0)
        return &language_text;
    error_set(error, FANFOLD_INVALID,
              "the printer takes %s, and none of PDF, PostScript, PCL 5 or text; set LANGUAGE if "
              "it does, or print through CUPS",
              sets);
    return NULL;
}

bool device_id_has_pjl(const char *id)
{
    return has_command_set(id, "PJL");
}
