/* JES3's commands, each rewritten as the JES2 command that does the same. */
#include "spool/console/commands.h"

#define DEVICE ",?((?:PRT|PRINTER)\\d+)"
#define START "^\\*S(?:TART)?"
#define RESTART "^\\*R(?:ESTART)?"
#define CANCEL "^\\*C(?:ANCEL)?"
#define INQUIRY "^\\*I(?:NQUIRY)?,?"
#define MODIFY "^\\*(?:F|MODIFY),?"
#define JOB_NUMBER "J=(?:JOB)?(\\d+)"

static const struct {
    const char *pattern, *command;
} forms[] = {
    {START DEVICE "$", "$S\\1"},
    {"^\\*(?:X|CALL),?WTR,OUT=" DEVICE "$", "$S\\1"},
    {RESTART DEVICE ",R=-(\\d+)P?$", "$B\\1,\\2"},
    {RESTART DEVICE ",R=\\+?(\\d+)P?$", "$F\\1,\\2"},
    {RESTART DEVICE "(?:,C)?$", "$B\\1,C"},
    {RESTART DEVICE ",N$", "$F\\1,N"},
    {RESTART DEVICE ",G$", "$B\\1,G"},
    {RESTART DEVICE ",J$", "$E\\1"},
    {RESTART DEVICE ",RSCD$", "$I\\1"},
    {RESTART DEVICE ",HOLD$", "$Z\\1"},
    {RESTART DEVICE ",L$", "$T\\1,RELOAD"},
    {RESTART DEVICE ",CP=([-+]?\\d+)$", "$N\\1,COPIES=\\2"},
    {"(?:" START "|" RESTART ")" DEVICE ",WC=(.*)$", "$T\\1,CLASS=\\2"},
    {"(?:" START "|" RESTART ")" DEVICE "(,\\w+=.*)$", "$T\\1\\2"},
    {CANCEL DEVICE "$", "$P\\1"},
    {CANCEL DEVICE ",G$", "$C\\1,D"},
    {CANCEL DEVICE ",J$", "$C\\1"},
    {INQUIRY "(?:D,D=)?" DEVICE "$", "$D\\1"},
    {INQUIRY "D$", "$DU"},
    {INQUIRY JOB_NUMBER "$", "$DJ\\1"},
    {INQUIRY "U$", "$DOJQ"},
    {INQUIRY "U," JOB_NUMBER "$", "$DOJ\\1"},
    {MODIFY "U," JOB_NUMBER ",CANCEL$", "$POJ\\1"},
    {MODIFY "U," JOB_NUMBER "(,.+)$", "$TOJ\\1\\2"},
    {MODIFY JOB_NUMBER ",H$", "$HJ\\1"},
    {MODIFY JOB_NUMBER ",R$", "$AJ\\1"},
    {MODIFY JOB_NUMBER ",C$", "$CJ\\1,P"},
};

const char *const jes3_help[] = {
    "*S,PRTn[,key=value]   *X,WTR,OUT=PRTn   *C,PRTn[,G|,J]   *I,D[,D=PRTn]",
    "*R,PRTn[,R=-nP|,R=+nP|,C|,N|,G|,J|,RSCD|,HOLD|,L|,CP=n|,key=value]",
    "*I,U[,J=n]   *F,U,J=n,key=value|CANCEL   *I,J=n   *F,J=n,H|R|C",
    NULL,
};

char *jes3_translate(const char *text, GError **error)
{
    for (size_t i = 0; i < G_N_ELEMENTS(forms) && g_utf8_validate(text, -1, NULL); i++) {
        g_autoptr(GRegex) regex = g_regex_new(forms[i].pattern, G_REGEX_CASELESS, 0, NULL);
        g_autoptr(GMatchInfo) match = NULL;

        if (g_regex_match(regex, text, 0, &match))
            return g_match_info_expand_references(match, forms[i].command, NULL);
    }

    g_autofree char *all = g_strjoinv("   ", (char **)jes3_help);
    error_set(error, FANFOLD_INVALID, "expected one of %s", all);
    return NULL;
}
