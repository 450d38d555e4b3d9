/* IEEE 1284 device ids, such as "MFG:EPSON;CMD:ESCPL2,BDC;MDL:LQ-590;". */
#pragma once

#include "drivers/render/output/document.h"

/* The best that the printer takes. One that lists no languages is taken for a text printer. */
const struct language *device_id_language(const char *id, GError **error);

bool device_id_has_pjl(const char *id);
