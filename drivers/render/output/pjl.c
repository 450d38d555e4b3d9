/* Writes a ticket as PJL commands. */
#include "drivers/render/output/pjl.h"

#include <glib.h>

#define MOST_VALUE_BYTES 80

const struct pjl_paper pjl_papers[] = {
    {"LETTER", 21590, 27940, 2, 75, 60},    {"LEGAL", 21590, 35560, 3, 75, 60},
    {"EXECUTIVE", 18415, 26670, 1, 75, 60}, {"LEDGER", 27940, 43180, 6, 75, 60},
    {"A5", 14800, 21000, 25, 71, 59},       {"A4", 21000, 29700, 26, 71, 59},
    {"A3", 29700, 42000, 27, 71, 59},       {NULL},
};

const struct pjl_paper *pjl_find_paper(const struct medium *medium)
{
    for (const struct pjl_paper *paper = pjl_papers; paper->name; paper++)
        if (medium_has_size(medium, paper->width, paper->height))
            return paper;
    return NULL;
}

/* Values come from the job, so they keep only what can end neither a string nor a command. */
static void put_string(FILE *out, const char *command, const char *value)
{
    g_autofree char *safe = g_strndup(value, MOST_VALUE_BYTES);

    g_strcanon(safe, G_CSET_A_2_Z G_CSET_a_2_z G_CSET_DIGITS " .-$#", '_');
    fprintf(out, "@PJL %s=\"%s\"\r\n", command, safe);
}

/* IPP's "tray-2" is PJL's TRAY2. */
static void put_keyword(FILE *out, const char *variable, const char *value)
{
    if (!*value)
        return;
    fprintf(out, "@PJL SET %s=", variable);
    for (; *value; value++)
        if (g_ascii_isalnum(*value))
            fputc(g_ascii_toupper(*value), out);
    fputs("\r\n", out);
}

void pjl_begin_job(FILE *out, const struct ticket *ticket, const char *language)
{
    const struct pjl_paper *paper = pjl_find_paper(&ticket->medium);

    fputs(PJL_EXIT, out);
    put_string(out, "JOB NAME", ticket->title);
    put_string(out, "SET USERNAME", ticket->owner);
    put_keyword(out, "PAPER", paper ? paper->name : "");
    put_keyword(out, "MEDIASOURCE", ticket->tray);
    put_keyword(out, "OUTBIN", ticket->bin);
    put_keyword(out, "DUPLEX", ticket->duplex == FANFOLD_SIMPLEX ? "OFF" : "ON");
    if (ticket->duplex != FANFOLD_SIMPLEX)
        put_keyword(out, "BINDING",
                    ticket->duplex == FANFOLD_DUPLEX_LONG_EDGE ? "LONGEDGE" : "SHORTEDGE");
    fprintf(out, "@PJL ENTER LANGUAGE=%s\r\n", language);
}
