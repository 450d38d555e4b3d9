/* Reads PNG, JPEG and PDF files into pictures. */
#include "drivers/format/afp/picture-file.h"

#include "drivers/common/image-files.h"
#include "drivers/common/pdf-source.h"
#include "lib/io.h"

#include <sys/mman.h>
#include <unistd.h>

#define STANDARD_RESOLUTION 240

static void close_fd(void *fd)
{
    close(GPOINTER_TO_INT(fd));
}

void pool_take_fd(struct fanfold_pool *pool, int fd)
{
    fanfold_pool_on_free(pool, close_fd, GINT_TO_POINTER(fd));
}

static bool read_pdf(struct picture *picture, const uint8_t *data, size_t size, GError **error)
{
    int fd = memfd_create("picture", MFD_CLOEXEC);
    struct pdf_source_page page;

    if (fd >= 0)
        pool_take_fd(picture->pool, fd);
    if (fd < 0 || !io_write(fd, data, size))
        return fail_errno(error, "cannot keep a copy of the PDF");

    qpdf_data qpdf = pdf_source_open(fd, error);
    if (!qpdf)
        return false;
    bool read = pdf_source_page(qpdf, 1, &page, error);
    qpdf_cleanup(&qpdf);
    if (!read)
        return false;

    g_autofree char *key = g_compute_checksum_for_data(G_CHECKSUM_SHA256, data, size);
    struct fanfold_image *image = fanfold_image_new(picture->pool, key);
    image->format = FANFOLD_IMAGE_PDF;
    image->pdf_fd = fd;
    image->pdf_page = 1;
    picture->width = page.width;
    picture->height = page.height;
    picture_add(picture, NULL, (struct area){0, 0, page.width, page.height})->image = image;
    /* Descriptors run out long before memory does, so each counts for much. */
    picture->bytes += MAX(size, 1024 * 1024);
    return true;
}

static bool read_image(struct picture *picture, enum fanfold_image_format format,
                       const uint8_t *data, size_t size, GError **error)
{
    struct image_file file = {0};

    if (format == FANFOLD_IMAGE_PNG && !image_file_png(data, size, &file))
        return fail(error, FANFOLD_BAD_DATA, "the PNG file is damaged");
    if (format == FANFOLD_IMAGE_JPEG && !image_file_jpeg(data, size, &file))
        return fail(error, FANFOLD_BAD_DATA,
                    "the JPEG file is damaged, or is not baseline or progressive with 8 bits");
    if ((double)file.width * file.height * MAX(file.components, 1) > PICTURE_MOST_BYTES)
        return fail(error, FANFOLD_BAD_DATA,
                    "the image claims %u by %u points, which is more than %d MiB", file.width,
                    file.height, PICTURE_MOST_BYTES >> 20);

    bool stated = file.across >= 1 && file.down >= 1;
    picture->width = (float)file.width * 72 / (stated ? file.across : STANDARD_RESOLUTION);
    picture->height = (float)file.height * 72 / (stated ? file.down : STANDARD_RESOLUTION);
    picture_add(picture, &(struct samples){format, file.width, file.height, data, size},
                (struct area){0, 0, picture->width, picture->height});
    return true;
}

struct picture *picture_file_read(const uint8_t *data, size_t size, GError **error)
{
    g_autoptr(Picture) picture = picture_new();
    enum fanfold_image_format format;

    if (!image_file_kind(data, size, &format))
        picture->left_out = "an object container that is no JPEG, PNG or PDF";
    else if (format == FANFOLD_IMAGE_PDF ? !read_pdf(picture, data, size, error)
                                         : !read_image(picture, format, data, size, error))
        return NULL;
    return g_steal_pointer(&picture);
}
