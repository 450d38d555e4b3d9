/* Chooses the definitions and the medium map in force. */
#include "drivers/format/afp/setup.h"

#define STANDARD_PAGEDEF "STD2"

void setup_forget(struct setup *setup)
{
    g_clear_pointer(&setup->formdef, formdef_free);
    g_clear_pointer(&setup->plain, formdef_free);
    g_clear_pointer(&setup->for_lines, formdef_free);
    g_clear_pointer(&setup->own_medium, formdef_free);
    for (size_t i = 0; i < SETUP_OWN_MAPS; i++)
        g_clear_pointer(&setup->own_maps[i], formdef_free);
    g_clear_pointer(&setup->pagedef, pagedef_free);
    setup->has_looked = false;
}

/* NULL for DUMMY, which in JCL asks for the one that comes with the data. */
static const char *name_given(const struct setup *setup, const char *attribute)
{
    const char *name = fanfold_attrs_item(setup->attrs, attribute, 0);

    return name && name[0] && !g_str_equal(name, "DUMMY") ? name : NULL;
}

static struct pagedef *load_pagedef(struct setup *setup, GError **error)
{
    const char *name = name_given(setup, "PAGEDEF");
    const struct resource *resource = name ? NULL : scope_inline(setup->scope, RESOURCE_PAGEDEF, 0);
    struct pagedef *standard;

    if (!name)
        name = name_given(setup, "FCB") ? name_given(setup, "FCB") : STANDARD_PAGEDEF;
    if (!resource && !scope_try(setup->scope, RESOURCE_PAGEDEF, name, &resource, error))
        return NULL;
    if (!resource && (standard = pagedef_standard(name, setup->attrs)))
        return standard;
    if (!resource && !(resource = scope_find(setup->scope, RESOURCE_PAGEDEF, name, error)))
        return NULL;
    return pagedef_read(resource, setup->attrs, scope_shelf(setup->scope)->codepage, error);
}

const struct pagedef *setup_pagedef(struct setup *setup, GError **error)
{
    if (!setup->pagedef)
        setup->pagedef = load_pagedef(setup, error);
    return setup->pagedef;
}

static const char *duplex(const struct setup *setup)
{
    return fanfold_attrs_get(setup->attrs, "DUPLEX");
}

static bool look_for_formdef(struct setup *setup, GError **error)
{
    if (setup->has_looked)
        return true;

    const char *name = name_given(setup, "FORMDEF");
    const struct resource *first = scope_inline(setup->scope, RESOURCE_FORMDEF, 0);
    if (name)
        setup->formdef = formdef_load(setup->scope, name, duplex(setup), error);
    else if (first)
        setup->formdef = formdef_read(first, duplex(setup), error);
    setup->has_looked = setup->formdef || !(name || first);
    return setup->has_looked;
}

/* With no form definition, a built-in page definition brings its own. */
static const struct medium *medium_for_lines(struct setup *setup, GError **error)
{
    if (!setup->for_lines) {
        setup->for_lines =
            formdef_load(setup->scope, setup->pagedef->formdef, duplex(setup), error);
        if (!setup->for_lines)
            return NULL;
    }
    return setup->for_lines->media;
}

const struct medium *setup_medium(struct setup *setup, bool for_lines, GError **error)
{
    if (setup->own_medium)
        return setup->own_medium->media;
    if (!look_for_formdef(setup, error))
        return NULL;
    /* The library may have changed since a checkpoint. */
    if (setup->formdef)
        return &setup->formdef->media[setup->at->medium % setup->formdef->count];
    if (for_lines && setup->pagedef->formdef)
        return medium_for_lines(setup, error);
    if (!setup->plain)
        setup->plain = formdef_plain(duplex(setup));
    return setup->plain->media;
}

static void use_own_map(struct setup *setup, struct formdef *map)
{
    if (map)
        fanfold_pool_ref(map->pool);
    formdef_free(setup->own_medium);
    setup->own_medium = map;
    setup->at->own_medium = map ? map->media->fields.first->record : 0;
}

bool setup_add_map(struct setup *setup, struct bundle *map, bool in_use, GError **error)
{
    struct formdef *formdef = formdef_of_map(map, duplex(setup), error);

    if (!formdef)
        return false;
    if (in_use) {
        use_own_map(setup, formdef);
        formdef_free(formdef);
        return true;
    }

    formdef_free(setup->own_maps[SETUP_OWN_MAPS - 1]);
    for (size_t i = SETUP_OWN_MAPS - 1; i > 0; i--)
        setup->own_maps[i] = setup->own_maps[i - 1];
    setup->own_maps[0] = formdef;
    for (size_t i = 0; i < SETUP_OWN_MAPS; i++)
        setup->at->own_maps[i] =
            setup->own_maps[i] ? setup->own_maps[i]->media->fields.first->record : 0;
    return true;
}

bool setup_choose_medium(struct setup *setup, const struct map_action *action, bool *known,
                         GError **error)
{
    const char *name = action->name.text;

    *known = true;
    if (action->choice == MAP_SAME || action->choice == MAP_UNCHANGED)
        return true;
    for (size_t i = 0; action->choice == MAP_NAMED && i < SETUP_OWN_MAPS && setup->own_maps[i];
         i++) {
        if (g_str_equal(setup->own_maps[i]->media->name.text, name)) {
            use_own_map(setup, setup->own_maps[i]);
            return true;
        }
    }
    if (!look_for_formdef(setup, error))
        return false;

    const struct formdef *formdef = setup->formdef;
    if (!formdef && action->choice == MAP_NAMED) {
        *known = false;
        return true;
    }

    size_t index =
        formdef && action->choice == MAP_NEXT ? (setup->at->medium + 1) % formdef->count : 0;
    while (action->choice == MAP_NAMED && !g_str_equal(formdef->media[index].name.text, name))
        if (++index == formdef->count)
            return fail(
                error, FANFOLD_BAD_DATA, "%s has no medium map %s%s", formdef->label, name,
                setup->own_maps[SETUP_OWN_MAPS - 1]
                    ? ", nor is it one of the latest " G_STRINGIFY(SETUP_OWN_MAPS) " between pages"
                    : "");
    use_own_map(setup, NULL);
    setup->at->medium = index;
    return true;
}
