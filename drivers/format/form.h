/* A line printer as it is set up for a data set: its paper, its FCB and its type. */
#pragma once

#include "drivers/format/columns.h"
#include "drivers/format/fcb.h"

#define FORM_MOST_CHARS 4

/* All that sets one line printer apart from another. */
struct model {
    enum fanfold_paper paper;
    float print_width;
    float margin; /* at the top and bottom of the form, where it cannot print */
    bool laser;   /* it obeys CHARS, TRC, MODIFY, FLASH and copy groups, and makes marks */
};

struct form {
    const struct model *model;
    struct fanfold_pool *pool; /* of the type */
    enum fanfold_paper paper;
    float width;
    float left, print_width; /* of the print line */
    struct fcb *fcb;
    const struct chars *chars[FORM_MOST_CHARS];
    unsigned chars_count;
};

typedef struct form Form;

struct form *form_new(const struct model *model, const struct fanfold_attrs *attrs,
                      struct library *library, GError **error);

/* The same paper with 6 lines to the inch and standard type. It cannot fail: if the attributes
 * name an FCB that cannot be had, the form has the standard length. */
struct form *form_new_plain(const struct model *model, const struct fanfold_attrs *attrs,
                            struct library *library);

void form_free(struct form *form);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Form, form_free)

/* Whether an attribute such as UCS=(AN,FOLD) has that option after its name. */
bool form_option(const struct fanfold_attrs *attrs, const char *attribute, const char *option);

/* An empty page of the form. */
struct fanfold_page *form_page(const struct form *form);

/* How many characters of that pitch the print line holds; 1 at least. */
unsigned form_positions(const struct form *form, float pitch);

/* For a line (the top one is 0), beginning `indent` positions of that pitch from the left. */
static inline struct pen form_pen(const struct form *form, unsigned line, unsigned indent,
                                  float pitch)
{
    const struct fcb_line *place = &form->fcb->lines[line];

    /* Capitals stand in the middle of the line's height, and clear the line above. */
    return (struct pen){.x = form->left + indent * pitch,
                        .y = place->top + 0.8F * place->height,
                        .most_size = place->height,
                        .line = line + 1,
                        .indent = indent};
}
