/* Images as image objects. Compressed data goes in as it is wherever PDF has its codec. */
#include "drivers/render/images.h"

#include "drivers/common/image-files.h"
#include "drivers/render/syntax.h"

#include <png.h>

#define MOST_PNG_PIXELS (64 * 1000 * 1000)

static const char *const colour_spaces[] = {
    [1] = "DeviceGray", [3] = "DeviceRGB", [4] = "DeviceCMYK"};

/* With no components it is a mask. */
static GString *describe(unsigned width, unsigned height, unsigned components)
{
    GString *entries = g_string_new(NULL);

    pdf_format(entries, "/Subtype/Image/Width %u/Height %u", width, height);
    if (components)
        pdf_format(entries, "/ColorSpace/%s/BitsPerComponent 8", colour_spaces[components]);
    else
        pdf_put(entries, "/ImageMask true/BitsPerComponent 1");
    return entries;
}

static unsigned write_samples(struct pdf_file *file, const struct fanfold_image *image,
                              unsigned components, GError **error)
{
    const uint64_t row =
        components ? (uint64_t)image->width * components : (image->width + 7ULL) / 8;

    if (row == 0 || image->height == 0 || image->size / row < image->height)
        return fail(error, FANFOLD_BAD_DATA, "an image of %u by %u has only %zu bytes",
                    image->width, image->height, image->size);

    g_autoptr(GString) entries = describe(image->width, image->height, components);
    if (!components)
        pdf_put(entries, "/Decode[1 0]");
    return pdf_file_stream(file, 0, entries->str, image->data, row * image->height);
}

static unsigned write_coded_mask(struct pdf_file *file, const struct fanfold_image *image,
                                 const char *filter, GError **error)
{
    if (image->width == 0 || image->height == 0 || image->size == 0)
        return fail(error, FANFOLD_BAD_DATA, "a compressed image is empty");

    g_autoptr(GString) entries = describe(image->width, image->height, 0);
    pdf_put(entries, filter);
    return pdf_file_raw_stream(file, 0, entries->str, image->data, image->size);
}

static unsigned write_fax(struct pdf_file *file, const struct fanfold_image *image,
                          const char *coding, GError **error)
{
    g_autofree char *filter =
        g_strdup_printf("/Filter/CCITTFaxDecode/DecodeParms<<%s/Columns %u/Rows %u>>", coding,
                        image->width, image->height);

    return write_coded_mask(file, image, filter, error);
}

static unsigned write_jpeg(struct pdf_file *file, const struct fanfold_image *image, GError **error)
{
    struct image_file jpeg;

    if (!image_file_jpeg(image->data, image->size, &jpeg))
        return fail(error, FANFOLD_BAD_DATA,
                    "a JPEG image is damaged, or is not baseline or progressive with 8 bits");

    g_autoptr(GString) entries = describe(jpeg.width, jpeg.height, jpeg.components);
    /* Adobe's programs store CMYK inverted, and all others have followed. */
    if (jpeg.components == 4 && jpeg.is_adobe)
        pdf_put(entries, "/Decode[1 0 1 0 1 0 1 0]");
    pdf_put(entries, "/Filter/DCTDecode");
    return pdf_file_raw_stream(file, 0, entries->str, image->data, image->size);
}

/* Moves each pixel's last sample out, and closes up the rest. NULL if nothing is transparent. */
static uint8_t *take_alpha(uint8_t *samples, size_t pixels, unsigned components)
{
    g_autofree uint8_t *alpha = g_malloc(pixels);
    uint8_t least = 255;

    for (size_t i = 0; i < pixels; i++) {
        const uint8_t *pixel = samples + i * (components + 1);

        alpha[i] = pixel[components];
        least = MIN(least, alpha[i]);
        for (unsigned k = 0; k < components; k++)
            samples[i * components + k] = pixel[k];
    }
    return least < 255 ? g_steal_pointer(&alpha) : NULL;
}

static unsigned write_png(struct pdf_file *file, const struct fanfold_image *image, GError **error)
{
    __attribute__((cleanup(png_image_free))) png_image png = {.version = PNG_IMAGE_VERSION};

    if (!png_image_begin_read_from_memory(&png, image->data, image->size))
        return fail(error, FANFOLD_BAD_DATA, "a PNG image cannot be read: %s", png.message);

    const size_t pixels = (size_t)png.width * png.height;
    if ((uint64_t)png.width * png.height > MOST_PNG_PIXELS)
        return fail(error, FANFOLD_BAD_DATA,
                    "a PNG image of %u by %u has over %d million pixels; use a lower resolution",
                    png.width, png.height, MOST_PNG_PIXELS / 1000000);

    png.format &= PNG_FORMAT_FLAG_COLOR | PNG_FORMAT_FLAG_ALPHA;
    png.flags |= PNG_IMAGE_FLAG_16BIT_sRGB;
    const unsigned components = png.format & PNG_FORMAT_FLAG_COLOR ? 3 : 1;
    g_autofree uint8_t *samples = g_malloc(pixels * PNG_IMAGE_PIXEL_CHANNELS(png.format));
    if (!png_image_finish_read(&png, NULL, samples, 0, NULL))
        return fail(error, FANFOLD_BAD_DATA, "a PNG image cannot be read: %s", png.message);

    g_autoptr(GString) entries = describe(png.width, png.height, components);
    g_autofree uint8_t *alpha =
        png.format & PNG_FORMAT_FLAG_ALPHA ? take_alpha(samples, pixels, components) : NULL;
    if (alpha) {
        g_autoptr(GString) mask = describe(png.width, png.height, 1);

        pdf_format(entries, "/SMask %R", pdf_file_stream(file, 0, mask->str, alpha, pixels));
    }
    return pdf_file_stream(file, 0, entries->str, samples, pixels * components);
}

unsigned pdf_image_write(struct pdf_file *file, const struct fanfold_image *image, GError **error)
{
    switch (image->format) {
    case FANFOLD_IMAGE_MASK:
        return write_samples(file, image, 0, error);
    case FANFOLD_IMAGE_GREY:
        return write_samples(file, image, 1, error);
    case FANFOLD_IMAGE_RGB:
        return write_samples(file, image, 3, error);
    case FANFOLD_IMAGE_CMYK:
        return write_samples(file, image, 4, error);
    case FANFOLD_IMAGE_G4:
        return write_fax(file, image, "/K -1", error);
    case FANFOLD_IMAGE_G3:
        return write_fax(file, image, "/K 4/EndOfLine true", error);
    case FANFOLD_IMAGE_JBIG2:
        return write_coded_mask(file, image, "/Filter/JBIG2Decode", error);
    case FANFOLD_IMAGE_JPEG:
        return write_jpeg(file, image, error);
    case FANFOLD_IMAGE_PNG:
        return write_png(file, image, error);
    default:
        return fail(error, FANFOLD_BAD_DATA, "image format %d is not known", image->format);
    }
}
