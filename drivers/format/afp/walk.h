/* Moves line data through a page definition: along the chains of LNDs, and from one data map to
 * another as its conditions say. It decides where records go, and draws nothing. */
#pragma once

#include "drivers/format/afp/pagedef.h"
#include "lib/carriage.h"

/* What lasts from one page to the next. All zeros is the start of the data. */
struct walk_place {
    uint16_t map;
    uint16_t lnd; /* 0 is just before the first */
    float baseline;
    bool moved;      /* the motion before the coming record has been made */
    bool no_spacing; /* or is not to be made */
    uint64_t
        quiet_until; /* up to this record, which is being formatted again, nothing acts first */
    uint64_t seen[PAGEDEF_MOST_MEMORIES]; /* a hash of each watched field; 0 before the first */
};

struct walk {
    const struct pagedef *pagedef;
    bool is_utf8;
    uint8_t blank;
    struct walk_place *at;

    /* Within the page. */
    const struct condition *waiting; /* for the end of the subpage */
    uint8_t subpage;
    uint64_t subpage_record;
    size_t subpage_fields;
};

/* What is to be done with a record. */
struct step {
    bool prints;
    struct place place;
    bool ends_page;
    uint64_t again;                 /* the record to go on from, if that is not the next */
    bool takes_back;                /* and the page is to keep only `walk->subpage_fields` */
    const struct condition *acting; /* once the page has ended */
};

/* `fields` is how many the page has, and `used` whether any of them prints. */
bool walk_record(struct walk *walk, const struct line *line, const struct field *record,
                 size_t fields, bool used, struct step *step, GError **error);

/* Where a structured field among the records goes. */
struct place walk_here(const struct walk *walk);

/* Goes to the top of a new page, in the data map that `action` chooses. */
bool walk_restart(struct walk *walk, const struct map_action *action, GError **error);
