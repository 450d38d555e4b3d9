/* An item whose `text` is bytes for the printer, commands and all. Only the pass-through
 * formatter makes one, as the sole item of its page, and only plain text prints it. */
#pragma once

#include <fanfold/page.h>

#define ITEM_VERBATIM ((enum fanfold_item_kind)0x100)
