/* IBM's graphic character identifiers, by which code pages and character sets meet. */
#pragma once

#include <glib.h>

/* The character that an identifier such as "LA010000" stands for, or 0 if that is not known. */
gunichar gcgid_unicode(const char *id);
