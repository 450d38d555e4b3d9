/* IOCA images. Fax, JBIG2 and JPEG data go to the device still compressed. */
#pragma once

#include "drivers/format/afp/picture.h"

struct picture *ioca_read(struct span object, GError **error);
