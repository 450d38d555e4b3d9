/* What the head of a JPEG or PNG file says about its image. */
#pragma once

#include <fanfold/page.h>

struct image_file {
    unsigned width, height;
    float across, down;  /* points to the inch; 0 if it does not say */
    unsigned components; /* of a JPEG: 1, 3 or 4 */
    bool is_adobe;
};

/* Whether the data begins as a JPEG, PNG or PDF file does. */
bool image_file_kind(const uint8_t *data, size_t size, enum fanfold_image_format *format);

/* Only the codings that PDF has are taken. */
bool image_file_jpeg(const uint8_t *data, size_t size, struct image_file *file);

bool image_file_png(const uint8_t *data, size_t size, struct image_file *file);
