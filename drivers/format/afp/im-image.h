/* IM images: the 3800's own rasters, whole or as cells that are repeated over an area. */
#pragma once

#include "drivers/format/afp/picture.h"

/* The pieces lie where the IOC puts them, from the origin of the page or page segment. */
struct picture *im_image_read(struct span object, GError **error);
