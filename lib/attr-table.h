/* The one table of attributes, and the check of a value against its row. */
#pragma once

#include "lib/attrs.h"

enum item_type {
    ITEM_AS_BEFORE, /* the same as the item before it */
    ITEM_NUMBER,
    ITEM_NAME, /* letters, digits and $ # @, kept in upper case */
    ITEM_WORD, /* the same, and . : - _ */
    ITEM_TEXT,
    ITEM_CHOICE,
    ITEM_FLAG,
    ITEM_CLASS,
    ITEM_LENGTH,
    ITEM_CODEPAGE,
};

struct item_rule {
    enum item_type type;
    long least, most; /* of a number; else of the length */
    const char *choices;
};

enum value_form {
    FORM_LIST,
    FORM_COPIES, /* the items after the first are an inner list, with a limit on their sum */
    FORM_SIZE,   /* a paper's name, or two lengths */
};

struct attr_rule {
    struct fanfold_attr_info info;
    struct item_rule items[2]; /* for the first item, and for all later ones */
    size_t most_items;         /* 0 is 1 */
    enum value_form form;
};

extern const struct attr_rule attr_rules[];
extern const size_t attr_rule_count;

/* The row for `name`, in any case, or NULL. */
const struct attr_rule *attr_rule_find(const char *name);

/* Gives the standard spelling of `value`, and its items. NULL if it breaks the rule. */
char *attr_check(const struct attr_rule *rule, const char *value, GStrv *items, GError **error);
