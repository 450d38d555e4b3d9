/* The environment group of a page, overlay or data map: its size, its units and its fonts. */
#pragma once

#include "drivers/format/afp/font.h"

struct mapped_font {
    uint8_t id;
    struct font_request request;
};

struct environment {
    struct measures page;
    struct measures text; /* the page's, unless a PTD has its own */
    struct parts initial; /* the PTD's text controls */
    GArray *fonts;        /* of struct mapped_font, in the order of the data */
};

/* `object` has the environment group inside it. */
bool environment_read(struct span object, struct environment *environment, GError **error);
/* For a page that no data describes: in the 3800's 240 units to the inch, with no fonts. */
void environment_init(struct environment *environment, float width, float height);
/* Maps one of the 3800's character arrangement tables, or the coded font of that name. */
void environment_add_table(struct environment *environment, const char *name);
/* Only the size, which is all that it takes to pass a page by. */
bool environment_size(struct span object, struct measures *page, GError **error);

void environment_clear(struct environment *environment);
typedef struct environment Environment;
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Environment, environment_clear)
