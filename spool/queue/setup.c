#include "spool/queue/setup.h"

#include <string.h>

#define STANDARD_PRIORITY 128

enum field {
    CLASS,
    DEST,
    WRITER,
    PRMODE,
    FORMS,
    FCB,
    UCS,
    FLASH,
    BURST,
    WANTS_3800,
    FIELDS
};

static const char *const disposition_names[] = {"WRITE", "KEEP", "HOLD", "LEAVE", "PURGE"};

const char *disposition_name(enum disposition disposition)
{
    return disposition_names[disposition];
}

static const char *item_or(const struct fanfold_attrs *attrs, const char *name, size_t index,
                           const char *otherwise)
{
    const char *item = fanfold_attrs_item(attrs, name, index);

    return item && *item ? item : otherwise;
}

char *setup_of(const struct spool *spool, const struct fanfold_attrs *output)
{
    g_autoptr(FanfoldAttrs) resolved = spool_resolve(spool, output, NULL, NULL);

    return g_strjoin("|", item_or(output, "CLASS", 0, "A"), item_or(resolved, "DEST", 0, "LOCAL"),
                     item_or(output, "WRITER", 0, ""),
                     item_or(output, "PRMODE", 0, attrs_need_page_mode(resolved) ? "PAGE" : "LINE"),
                     item_or(resolved, "FORMS", 0, "STD"), item_or(output, "FCB", 0, ""),
                     item_or(output, "UCS", 0, ""), item_or(resolved, "FLASH", 0, ""),
                     item_or(resolved, "BURST", 0, "NO"), NULL);
}

char *setup_of_group(const struct spool *spool, GPtrArray *outputs)
{
    const struct output *first = outputs->pdata[0];
    g_autofree char *shared = setup_of(spool, first->attrs);
    bool wants_3800 = attrs_need_page_mode(spool->defaults);

    for (unsigned i = 0; i < outputs->len && !wants_3800; i++) {
        const struct output *output = outputs->pdata[i];
        const char *form =
            attrs_get_or(output->attrs, "FORMS", attrs_get_or(spool->defaults, "FORMS", "STD"));

        wants_3800 = attrs_want_3800(output->attrs) ||
                     attrs_want_3800(g_hash_table_lookup(spool->forms, form));
    }
    return g_strconcat(shared, wants_3800 ? "|YES" : "|NO", NULL);
}

void setup_load(struct group *group, const char *setup)
{
    g_auto(GStrv) given = g_strsplit(setup ? setup : "", "|", FIELDS);
    const size_t count = g_strv_length(given);
    const char *fields[FIELDS];

    for (size_t i = 0; i < FIELDS; i++)
        fields[i] = i < count ? given[i] : "";
    group->class = fields[CLASS][0];
    group->dest = g_strdup(fields[DEST]);
    group->writer = g_strdup(fields[WRITER]);
    group->prmode = g_strdup(fields[PRMODE]);
    group->forms = g_strdup(fields[FORMS]);
    group->fcb = g_strdup(fields[FCB]);
    group->ucs = g_strdup(fields[UCS]);
    group->flash = g_strdup(fields[FLASH]);
    group->burst = fields[BURST][0] == 'Y';
    group->wants_3800 = fields[WANTS_3800][0] == 'Y';
}

enum disposition setup_disposition(const struct spool *spool, const struct fanfold_attrs *output,
                                   bool abnormal)
{
    const struct fanfold_attrs *class =
        g_hash_table_lookup(spool->classes, item_or(output, "CLASS", 0, "A"));
    const char *normal = item_or(output, "OUTDISP", 0, item_or(class, "OUTDISP", 0, "WRITE"));
    const char *name = abnormal ? item_or(output, "OUTDISP", 1, normal) : normal;
    enum disposition disposition = OUTDISP_WRITE;

    for (size_t i = 0; i < G_N_ELEMENTS(disposition_names); i++)
        if (strcmp(name, disposition_names[i]) == 0)
            disposition = (enum disposition)i;
    if (fanfold_attrs_flag(output, "HOLD", false))
        return disposition == OUTDISP_KEEP || disposition == OUTDISP_LEAVE ? OUTDISP_LEAVE
                                                                           : OUTDISP_HOLD;
    return disposition;
}

int setup_rank(const struct fanfold_attrs *output)
{
    return MOST_PRIORITY - (int)fanfold_attrs_number(output, "PRTY", STANDARD_PRIORITY);
}
