/* HP's Printer Job Language, which frames a job for a printer on a raw port. */
#pragma once

#include "drivers/render/output/ticket.h"

#include <stdio.h>

/* Universal Exit Language: ends whatever language the printer is reading. */
#define PJL_EXIT "\033%-12345X"
#define PJL_END_OF_JOB PJL_EXIT "@PJL EOJ\r\n" PJL_EXIT

/* The sizes that PJL and PCL have a name for. */
struct pjl_paper {
    const char *name; /* NULL ends the array */
    int width, height;
    int pcl_code;
    int portrait_inset, landscape_inset; /* of PCL's logical page, in dots at 300 to the inch */
};

extern const struct pjl_paper pjl_papers[];

/* NULL if the medium is none of them. */
const struct pjl_paper *pjl_find_paper(const struct medium *medium);

void pjl_begin_job(FILE *out, const struct ticket *ticket, const char *language);
