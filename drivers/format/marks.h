/* The 3800's marks on the edge of the paper, by which an operator parts a stack. */
#pragma once

#include <fanfold/page.h>

/* One, two or three marks by turns, as `count` goes up; none for 0. */
void marks_add_copy_mark(struct fanfold_page *page, unsigned count);

/* The bars of MARK=YES, across both perforations. */
void marks_add_form_mark(struct fanfold_page *page);
