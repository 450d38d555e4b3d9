/* What the head of a JPEG or PNG file says about its image. */
#include "drivers/common/image-files.h"

#include <string.h>

static uint32_t number_at(const uint8_t *at, size_t width)
{
    uint32_t number = 0;

    while (width-- > 0)
        number = number << 8 | *at++;
    return number;
}

bool image_file_kind(const uint8_t *data, size_t size, enum fanfold_image_format *format)
{
    static const struct {
        const char *start;
        enum fanfold_image_format format;
    } kinds[] = {{"\xFF\xD8\xFF", FANFOLD_IMAGE_JPEG},
                 {"\x89PNG", FANFOLD_IMAGE_PNG},
                 {"%PDF", FANFOLD_IMAGE_PDF}};

    for (size_t i = 0; size >= 4 && i < sizeof kinds / sizeof *kinds; i++) {
        *format = kinds[i].format;
        if (memcmp(data, kinds[i].start, strlen(kinds[i].start)) == 0)
            return true;
    }
    return false;
}

static void read_density(const uint8_t *jfif, struct image_file *file)
{
    enum {
        INCH = 1,
        CENTIMETRE = 2
    };
    const float unit = jfif[11] == INCH ? 1 : jfif[11] == CENTIMETRE ? 2.54F : 0;

    file->across = unit * number_at(jfif + 12, 2);
    file->down = unit * number_at(jfif + 14, 2);
}

bool image_file_jpeg(const uint8_t *data, size_t size, struct image_file *file)
{
    enum {
        BASELINE = 0xc0,
        PROGRESSIVE = 0xc2,
        START = 0xd8,
        SCAN = 0xda,
        JFIF = 0xe0,
        ADOBE = 0xee
    };

    *file = (struct image_file){0};
    if (size < 2 || data[0] != 0xff || data[1] != START)
        return false;
    for (size_t at = 2; at + 10 <= size && data[at] == 0xff && data[at + 1] != SCAN;) {
        const uint8_t *segment = data + at;

        if (segment[1] == ADOBE)
            file->is_adobe = true;
        if (segment[1] == JFIF && at + 16 <= size && memcmp(segment + 4, "JFIF", 4) == 0)
            read_density(segment, file);
        if (segment[1] >= BASELINE && segment[1] <= PROGRESSIVE && segment[4] == 8) {
            file->height = number_at(segment + 5, 2);
            file->width = number_at(segment + 7, 2);
            file->components = segment[9];
        }
        at += segment[1] == 0xff ? 1 : 2 + number_at(segment + 2, 2);
    }
    return file->width && file->height &&
           (file->components == 1 || file->components == 3 || file->components == 4);
}

bool image_file_png(const uint8_t *data, size_t size, struct image_file *file)
{
    enum {
        SIGNATURE = 8,
        CHUNK_OVERHEAD = 12,
        READ = 17,
        METRE = 1
    };

    *file = (struct image_file){0};
    for (size_t at = SIGNATURE; at + READ <= size;
         at += CHUNK_OVERHEAD + (size_t)number_at(data + at, 4)) {
        const uint8_t *type = data + at + 4, *body = type + 4;

        if (memcmp(type, "IHDR", 4) == 0) {
            file->width = number_at(body, 4);
            file->height = number_at(body + 4, 4);
        } else if (memcmp(type, "pHYs", 4) == 0 && body[8] == METRE) {
            file->across = number_at(body, 4) * 0.0254F;
            file->down = number_at(body + 4, 4) * 0.0254F;
        }
    }
    return file->width && file->height;
}
