/* IOCA images. Compressed data goes to the device as it is. */
#pragma once

#include "drivers/format/afp/picture.h"

struct picture *ioca_read(struct span object, GError **error);
