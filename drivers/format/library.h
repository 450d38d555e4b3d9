/* The resource libraries: a printer's RESOURCES folders, then Fanfold's own fonts folder.
 *
 * A name is only ever compared with the entries of those folders, so it cannot become a path. */
#pragma once

#include "lib/attrs.h"

#include <fanfold/format.h>

#define LIBRARY_MOST_BYTES (64 * 1024 * 1024)

/* With the prefixes that a member may have, and its extensions besides none. */
enum resource_kind {
    RESOURCE_OVERLAY,    /* O1; .ovl .oly .ovly .afp .pdf .png .jpg .jpeg */
    RESOURCE_SEGMENT,    /* S1; .seg .psg .pseg .afp */
    RESOURCE_PAGEDEF,    /* P1; .pde .pdef .afp */
    RESOURCE_FORMDEF,    /* F1; .fde .fdef .afp */
    RESOURCE_CODED_FONT, /* X0, XZ; .cdf .fnt .font .240 .300 .afp */
    RESOURCE_CHARSET,    /* C0, CZ; .fnt .font .240 .300 .oln .afp */
    RESOURCE_CODEPAGE,   /* T1; .cdp .cp .ecp .fnt .font .afp */
    RESOURCE_OBJECT,     /* .obj .ioca .jpg .jpeg .png .pdf .afp */
    RESOURCE_FCB2,       /* binary members, which must have their prefix; .bin */
    RESOURCE_FCB3,
    RESOURCE_MOD1,
};

typedef struct library Library;

/* `parameters` are the printer's. Each folder is listed once, when it is first needed. */
struct library *library_new(const struct fanfold_attrs *parameters);
void library_free(struct library *library);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Library, library_free)

/* The path of the member, which lasts as long as the library. `name` is in any case, with or
 * without its prefix. FANFOLD_NOT_FOUND names the folders that were searched. */
const char *library_find(struct library *library, enum resource_kind kind, const char *name,
                         GError **error);

/* The paths of the files whose names end in `ending` (".fcb", in any case), in search order.
 * Free the array, which ends in NULL; the paths last as long as the library. */
GPtrArray *library_files(struct library *library, const char *ending);

/* The place of a path's folder in the search order, from 0. */
unsigned library_rank(const struct library *library, const char *path);

/* Adds to `names` a copy of the name, without its prefix, of each member that has one. */
void library_names(struct library *library, enum resource_kind kind, GPtrArray *names);

/* Notes a file that a search could not use, and gives one warning for each such. */
void library_pass_over(struct library *library, const GError *cause);
void library_report(const struct library *library, struct fanfold_source *source);

/* A whole member, of LIBRARY_MOST_BYTES at most. */
GBytes *library_read(const char *path, GError **error);
