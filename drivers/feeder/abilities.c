/* Matches what the output asks for with what the printer has. */
#include "drivers/feeder/abilities.h"

#include <string.h>

struct abilities *abilities_new(void)
{
    struct abilities *abilities = g_atomic_rc_box_new0(struct abilities);

    abilities->loaded = g_array_new(false, false, sizeof(struct medium));
    abilities->offered = g_array_new(false, false, sizeof(struct medium));
    abilities->trays = g_ptr_array_new_with_free_func(g_free);
    abilities->bins = g_ptr_array_new_with_free_func(g_free);
    return abilities;
}

struct abilities *abilities_ref(struct abilities *abilities)
{
    return g_atomic_rc_box_acquire(abilities);
}

static void clear_abilities(void *data)
{
    struct abilities *abilities = data;

    g_array_unref(abilities->loaded);
    g_array_unref(abilities->offered);
    g_ptr_array_unref(abilities->trays);
    g_ptr_array_unref(abilities->bins);
}

void abilities_unref(struct abilities *abilities)
{
    g_atomic_rc_box_release_full(abilities, clear_abilities);
}

/* JCL numbers its trays and bins, so 2 is "tray-2", "stacker-2" or the like. */
static const char *find_name(const GPtrArray *names, const char *wanted)
{
    g_autofree char *suffix = g_strconcat("-", wanted, NULL);

    for (unsigned i = 0; i < names->len; i++)
        if (g_ascii_strcasecmp(names->pdata[i], wanted) == 0)
            return names->pdata[i];
    for (unsigned i = 0; g_ascii_isdigit(*wanted) && i < names->len; i++)
        if (g_str_has_suffix(names->pdata[i], suffix))
            return names->pdata[i];
    return NULL;
}

static void choose_name(const char *keyword, const char *wanted, const GPtrArray *names,
                        char chosen[KEYWORD_SIZE], GPtrArray *warnings)
{
    if (!*wanted)
        return;

    const char *name = find_name(names, wanted);
    if (name) {
        g_strlcpy(chosen, name, KEYWORD_SIZE);
        return;
    }

    g_autoptr(GString) list = g_string_new(NULL);
    for (unsigned i = 0; i < names->len; i++)
        g_string_append_printf(list, "%s%s", i ? ", " : "", (const char *)names->pdata[i]);
    g_ptr_array_add(warnings, g_strdup_printf("%s=%s is ignored: the printer offers %s", keyword,
                                              wanted, names->len ? list->str : "no choice"));
}

static void choose_trays(const struct abilities *abilities, const struct setup *setup,
                         struct ticket *ticket, GPtrArray *warnings)
{
    if (abilities->any_tray) {
        g_snprintf(ticket->tray, KEYWORD_SIZE, "%s%s", g_ascii_isdigit(*setup->tray) ? "tray-" : "",
                   setup->tray);
        g_strlcpy(ticket->bin, setup->bin, KEYWORD_SIZE);
    } else {
        choose_name("INTRAY", setup->tray, abilities->trays, ticket->tray, warnings);
        choose_name("OUTBIN", setup->bin, abilities->bins, ticket->bin, warnings);
    }
}

static const struct medium *find_size(const GArray *media, const struct setup *setup)
{
    for (unsigned i = 0; i < media->len; i++)
        if (medium_has_size(&g_array_index(media, struct medium, i), setup->width, setup->height))
            return &g_array_index(media, struct medium, i);
    return NULL;
}

static const struct medium *find_in_tray(const GArray *loaded, const char *tray)
{
    for (unsigned i = 0; *tray && i < loaded->len; i++)
        if (strcmp(g_array_index(loaded, struct medium, i).tray, tray) == 0)
            return &g_array_index(loaded, struct medium, i);
    return &g_array_index(loaded, struct medium, 0);
}

static void choose_medium(const struct abilities *abilities, const struct setup *setup,
                          struct ticket *ticket, GPtrArray *warnings)
{
    struct medium *medium = &ticket->medium;

    *medium = *find_in_tray(abilities->loaded, ticket->tray);
    if (setup->width == 0)
        return;

    const struct medium *asked = find_size(abilities->loaded, setup);
    if (!asked)
        asked = find_size(abilities->offered, setup);
    ticket->medium_asked = asked || abilities->offered->len == 0;
    if (asked) {
        *medium = *asked;
    } else if (ticket->medium_asked) {
        medium->name[0] = '\0';
        medium->width = MIN(setup->width, setup->height);
        medium->height = MAX(setup->width, setup->height);
    } else {
        g_ptr_array_add(warnings,
                        g_strdup_printf("MEDIA is ignored: the printer has no paper of "
                                        "%d x %d mm, so the pages are fitted to %s",
                                        setup->width / 100, setup->height / 100, medium->name));
    }
}

void abilities_choose(const struct abilities *abilities, const struct setup *setup,
                      struct ticket *ticket, GPtrArray *warnings)
{
    *ticket = (struct ticket){.dialect = abilities->dialect, .sides_asked = setup->sides_asked};
    choose_trays(abilities, setup, ticket, warnings);
    choose_medium(abilities, setup, ticket, warnings);
    if (abilities->duplex)
        ticket->duplex = setup->duplex;
    else if (setup->duplex != FANFOLD_SIMPLEX)
        g_ptr_array_add(warnings, g_strdup("the printer cannot print on both sides, so each side "
                                           "gets a sheet of its own"));
}
