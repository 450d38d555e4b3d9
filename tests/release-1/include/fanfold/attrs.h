/* Output attributes: the keywords of a JCL OUTPUT statement, with their JCL values.
 *
 * Names are matched in any case. Values are UTF-8 without control characters. A set may be
 * read by many threads, or changed by one. Getters take NULL as an empty set, and what they
 * return lasts until that attribute changes. */
#ifndef FANFOLD_ATTRS_H
#define FANFOLD_ATTRS_H

#include <fanfold/error.h>
#include <stdbool.h>
#include <stddef.h>

struct fanfold_attrs;

FANFOLD_API struct fanfold_attrs *fanfold_attrs_new(void);
FANFOLD_API struct fanfold_attrs *fanfold_attrs_copy(const struct fanfold_attrs *attrs);
FANFOLD_API void fanfold_attrs_free(struct fanfold_attrs *attrs);

/* Checks `value` against the attribute table and keeps its standard spelling. A list needs no
 * outer parentheses: "GT10,GB10" is "(GT10,GB10)". A text (TITLE, NAME...) is taken as it is,
 * without apostrophes. NULL removes the attribute. FANFOLD_NOT_FOUND for an unknown name. */
FANFOLD_API enum fanfold_result fanfold_attrs_set(struct fanfold_attrs *attrs, const char *name,
                                                  const char *value);

/* The same, but a name that the table lacks is kept too, for drivers that know more keywords
 * than the server does. Such a value is a list if it stands in parentheses. */
FANFOLD_API enum fanfold_result fanfold_attrs_set_any(struct fanfold_attrs *attrs, const char *name,
                                                      const char *value);

/* Keeps `value` as it is, whatever the table says of that name: for a printer's parameters. */
FANFOLD_API enum fanfold_result fanfold_attrs_set_plain(struct fanfold_attrs *attrs,
                                                        const char *name, const char *value);

/* Gives `attrs` each attribute of `defaults` that it lacks. */
FANFOLD_API void fanfold_attrs_fill(struct fanfold_attrs *attrs,
                                    const struct fanfold_attrs *defaults);

/* The whole value, or NULL. */
FANFOLD_API const char *fanfold_attrs_get(const struct fanfold_attrs *attrs, const char *name);

/* Item `index` of a list, from 0; NULL past its end, and "" for one left out. Inner lists are
 * flattened, so COPIES=(,(1,2)) has the items "", "1" and "2". A single value is item 0. */
FANFOLD_API const char *fanfold_attrs_item(const struct fanfold_attrs *attrs, const char *name,
                                           size_t index);

/* Item 0 as a whole number, or as YES or NO; `otherwise` if it is absent or not of that kind. */
FANFOLD_API long fanfold_attrs_number(const struct fanfold_attrs *attrs, const char *name,
                                      long otherwise);
FANFOLD_API bool fanfold_attrs_flag(const struct fanfold_attrs *attrs, const char *name,
                                    bool otherwise);

/* The name of attribute `index` of the set, in alphabetical order; NULL past the last. */
FANFOLD_API const char *fanfold_attrs_name(const struct fanfold_attrs *attrs, size_t index);

enum fanfold_attr_scope {
    FANFOLD_ATTR_OUTPUT = 0, /* how a data set is routed and printed */
    FANFOLD_ATTR_DATA = 1,   /* how its bytes are read, and what it is called */
    FANFOLD_ATTR_JOB = 2,    /* a fact about the whole job */
};

struct fanfold_attr_info {
    const char *name;
    const char *syntax; /* such as "name[,FOLD[,VERIFY]]" */
    const char *help;
    enum fanfold_attr_scope scope;
    bool is_text; /* free text, where JCL's apostrophes are not part of the value */
};

/* Row `index` of the attribute table (NULL past the last), or the row for `name`. */
FANFOLD_API const struct fanfold_attr_info *fanfold_attr_table(size_t index);
FANFOLD_API const struct fanfold_attr_info *fanfold_attr_find(const char *name);

#endif
