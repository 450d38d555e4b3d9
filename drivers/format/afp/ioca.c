/* Reads IOCA images into pictures. */
#include "drivers/format/afp/ioca.h"

#include "drivers/common/image-files.h"
#include "drivers/format/afp/colour.h"
#include "drivers/format/afp/fax.h"
#include "drivers/format/afp/unpack.h"

#define LONG_ITEM 0xFE
#define MOST_BANDS 4
#define ENDING 0x93007100

enum item {
    TILE_BEGIN = 0x8C,
    TILE_END = 0x8D,
    MASK_BEGIN = 0x8E,
    MASK_END = 0x8F,
    CONTENT_END = 0x93,
    SIZE = 0x94,
    ENCODING = 0x95,
    BITS = 0x96,
    STRUCTURE = 0x9B,
    TILE_POSITION = 0xB5,
    TILE_SIZE = 0xB6,
    TILE_COLOUR = 0xB7,
    EXTENDED_COLOUR = 0xF4,
    COLOUR = 0xF6,
    DATA = 0xFE92,
    BAND_DATA = 0xFE9C,
};

enum compression {
    IBM_MMR = 0x01,
    NONE = 0x03,
    TIFF_2 = 0x09,
    PACK_BITS = 0x0C,
    LZW = 0x0D,
    LZW_OF_DIFFERENCES = 0x0E,
    SOLID = 0x20,
    G3_1D = 0x80,
    G3_2D = 0x81,
    G4 = 0x82,
    JPEG = 0x83,
    JBIG2 = 0x84,
};

enum recording {
    BOTTOM_TO_TOP = 0x03,
    UNPADDED = 0x04
};
enum model {
    YCRCB = 0x02,
    CMYK = 0x04,
    YCBCR = 0x12
};

/* The image, or one of its tiles. */
struct content {
    uint32_t x, y, width, height;
    float coarseness; /* 2 for a tile at half the resolution */
    uint8_t compression, recording, bits, model;
    bool right_to_left, subtractive;
    uint32_t colour;
};

struct reader {
    struct picture *picture;
    const struct field *field; /* the first IPD */
    struct point dot;
    struct content content, untiled;
    GByteArray *bands[MOST_BANDS]; /* unbanded data is in the first */
    bool in_mask;
    GError **error;
};

static bool leave_out(struct reader *reader, const char *what, unsigned number)
{
    g_autofree char *text = g_strdup_printf("an image with %s X'%02X'", what, number);

    reader->picture->left_out = fanfold_pool_copy(reader->picture->pool, text, strlen(text));
    return true;
}

static bool add(struct reader *reader, enum fanfold_image_format format, const GByteArray *data)
{
    const struct content *content = &reader->content;
    struct picture *picture = reader->picture;
    struct samples samples = {format, content->width, content->height, data ? data->data : NULL,
                              data ? data->len : 0};
    struct area area = {(float)content->x * reader->dot.x, (float)content->y * reader->dot.y,
                        (float)content->width * reader->dot.x * content->coarseness,
                        (float)content->height * reader->dot.y * content->coarseness};

    picture_add(picture, data ? &samples : NULL, area)->colour = content->colour;
    return true;
}

static size_t count_bands(const struct reader *reader)
{
    size_t count = 1;

    while (count < MOST_BANDS && reader->bands[count]->len > 0)
        count++;
    return count;
}

/* Gives a row of samples a byte for each component, in the order and sense that devices take. */
static void spread_row(const struct reader *reader, uint8_t *to, size_t from_bit, size_t components)
{
    const struct content *content = &reader->content;
    size_t bands = count_bands(reader), each = components / bands;
    size_t bits = content->bits / components;
    unsigned most = (1U << bits) - 1;
    uint8_t flip = content->subtractive && components != 4 ? 0xFF : 0;

    for (size_t band = 0; band < bands; band++) {
        const uint8_t *from = reader->bands[band]->data;
        size_t bit = from_bit;

        for (size_t x = 0; x < content->width; x++) {
            for (size_t n = 0; n < each; n++, bit += bits) {
                unsigned value = from[bit / 8] >> (8 - bits - bit % 8) & most;
                to[x * components + band * each + n] =
                    (bits == 8 ? value : value * 255 / most) ^ flip;
            }
        }
    }
}

static void luminance_to_rgb(uint8_t *row, size_t width, bool red_first)
{
    for (uint8_t *point = row; point < row + width * 3; point += 3) {
        double y = point[0] + 0.5;
        int blue = point[red_first ? 2 : 1] - 128, red = point[red_first ? 1 : 2] - 128;

        point[0] = CLAMP(y + 1.402 * red, 0, 255);
        point[1] = CLAMP(y - 0.344136 * blue - 0.714136 * red, 0, 255);
        point[2] = CLAMP(y + 1.772 * blue, 0, 255);
    }
}

/* Whether the data is rows of samples, once it is unpacked. */
static bool is_samples(enum compression compression)
{
    return compression == NONE || compression == PACK_BITS || compression == LZW ||
           compression == LZW_OF_DIFFERENCES;
}

/* Leaves the band with all its rows. `step` is the components of a point that it has. */
static bool expand_band(struct reader *reader, size_t band, size_t row_bits, size_t step)
{
    const struct content *content = &reader->content;
    const size_t size = (row_bits * content->height + 7) / 8, row = row_bits / 8;

    if (content->compression == NONE)
        return size <= reader->bands[band]->len ||
               field_fail(reader->field, reader->error,
                          "the image claims %u by %u points, but has only %u bytes of data",
                          content->width, content->height, reader->bands[band]->len);

    /* Data may end early, and the rest is then zeros. */
    g_autoptr(GByteArray) packed = reader->bands[band];
    uint8_t *out = g_malloc0(size);
    reader->bands[band] = g_byte_array_new_take(out, size);
    if (content->compression == PACK_BITS ? !unpack_runs(packed->data, packed->len, out, size)
                                          : !unpack_lzw(packed->data, packed->len, out, size))
        return field_fail(reader->field, reader->error, "the compressed data is damaged");
    for (size_t y = 0; content->compression == LZW_OF_DIFFERENCES && y < content->height; y++)
        unpack_differences(out + y * row, row, step);
    return true;
}

static bool add_samples(struct reader *reader)
{
    static const enum fanfold_image_format formats[] = {
        [1] = FANFOLD_IMAGE_GREY, [3] = FANFOLD_IMAGE_RGB, [4] = FANFOLD_IMAGE_CMYK};
    struct content *content = &reader->content;
    size_t components = content->bits == 24 ? 3 : content->model == CMYK ? 4 : 1;
    size_t bands = count_bands(reader), bits = content->bits / components;

    if (bits == 0 || 8 % bits != 0 || components % bands != 0 ||
        (content->compression == LZW_OF_DIFFERENCES && bits != 8))
        return leave_out(reader, "points of size", content->bits);

    size_t row_bits = (size_t)content->width * bits * (components / bands);
    if (content->recording != UNPADDED)
        row_bits = (row_bits + 7) / 8 * 8;
    if (content->height == 0)
        content->height = (size_t)reader->bands[0]->len * 8 / row_bits;
    if (!picture_has_room(reader->picture, reader->field, content->width, content->height,
                          content->bits == 1 ? 1 : components * 8, reader->error))
        return false;
    for (size_t band = 0; band < bands; band++)
        if (!expand_band(reader, band, row_bits, components / bands))
            return false;

    size_t row = content->bits == 1 ? (content->width + 7) / 8 : content->width * components;
    size_t size = row * content->height;
    g_autoptr(GByteArray) out = g_byte_array_new_take(g_malloc0(size), size);
    for (size_t y = 0; y < content->height; y++) {
        size_t from =
            (content->recording == BOTTOM_TO_TOP ? content->height - 1 - y : y) * row_bits;

        if (content->bits == 1)
            bits_copy(out->data + y * row, 0, reader->bands[0]->data, from, content->width);
        else
            spread_row(reader, out->data + y * row, from, components);
        if (components == 3 && (content->model == YCBCR || content->model == YCRCB))
            luminance_to_rgb(out->data + y * row, content->width, content->model == YCRCB);
    }
    return size == 0 ||
           add(reader, content->bits == 1 ? FANFOLD_IMAGE_MASK : formats[components], out);
}

static bool add_recoded(struct reader *reader, enum fax_coding coding)
{
    const GByteArray *data = reader->bands[0];
    g_autoptr(GByteArray) recoded =
        fax_to_g4(coding, data->data, data->len, reader->content.width, reader->content.height);

    if (!recoded)
        return field_fail(reader->field, reader->error,
                          "the compressed data does not make rows of %u points",
                          reader->content.width);
    return add(reader, FANFOLD_IMAGE_G4, recoded);
}

static bool add_jpeg(struct reader *reader)
{
    const GByteArray *data = reader->bands[0];
    struct image_file jpeg;

    if (!image_file_jpeg(data->data, data->len, &jpeg))
        return field_fail(
            reader->field, reader->error,
            "the JPEG data is damaged, or is not baseline or progressive with 8 bits");
    if (reader->content.width == 0 || reader->content.height == 0) {
        reader->content.width = jpeg.width;
        reader->content.height = jpeg.height;
    }
    return picture_has_room(reader->picture, reader->field, jpeg.width, jpeg.height,
                            jpeg.components * 8, reader->error) &&
           add(reader, FANFOLD_IMAGE_JPEG, data);
}

/* The segments may stand alone, or in a file. */
static bool add_jbig2(struct reader *reader)
{
    enum {
        FLAGS = 8,
        IN_SEQUENCE = 1,
        PAGES_UNKNOWN = 2
    };
    GByteArray *data = reader->bands[0];

    if (data->len > FLAGS + 4 && memcmp(data->data, "\x97JB2\r\n\x1A\n", FLAGS) == 0) {
        const uint8_t flags = data->data[FLAGS];

        if (!(flags & IN_SEQUENCE))
            return leave_out(reader, "a random-access file in compression", JBIG2);
        g_byte_array_remove_range(data, 0, FLAGS + 1 + (flags & PAGES_UNKNOWN ? 0 : 4));
    }
    return add(reader, FANFOLD_IMAGE_JBIG2, data);
}

static void reverse_bits(GByteArray *data)
{
    for (size_t i = 0; i < data->len; i++) {
        uint8_t byte = data->data[i];

        byte = byte >> 4 | byte << 4;
        byte = (byte & 0xCC) >> 2 | (byte & 0x33) << 2;
        data->data[i] = (byte & 0xAA) >> 1 | (byte & 0x55) << 1;
    }
}

static bool add_content(struct reader *reader)
{
    const struct content *content = &reader->content;
    uint8_t compression = content->compression;

    if (compression == SOLID)
        return add(reader, FANFOLD_IMAGE_MASK, NULL);
    if (!is_samples(compression) && count_bands(reader) > 1)
        return leave_out(reader, "separate bands in compression", compression);
    if (compression == JPEG)
        return add_jpeg(reader);
    if (content->width == 0 || (content->height == 0 && compression != NONE))
        return field_fail(reader->field, reader->error, "the image does not give its size");
    if (content->right_to_left)
        reverse_bits(reader->bands[0]);
    if (is_samples(compression))
        return add_samples(reader);
    if (!picture_has_room(reader->picture, reader->field, content->width, content->height, 1,
                          reader->error))
        return false;

    switch (compression) {
    case G4:
        return add(reader, FANFOLD_IMAGE_G4, reader->bands[0]);
    case G3_2D:
        return add(reader, FANFOLD_IMAGE_G3, reader->bands[0]);
    case JBIG2:
        return add_jbig2(reader);
    case IBM_MMR:
        return add_recoded(reader, FAX_IBM_MMR);
    case G3_1D:
        return add_recoded(reader, FAX_G3_1D);
    case TIFF_2:
        return add_recoded(reader, FAX_TIFF_2);
    default:
        return leave_out(reader, "compression", compression);
    }
}

static bool end_content(struct reader *reader, bool expected)
{
    bool added = !(expected || reader->bands[0]->len > 0) || add_content(reader);

    for (size_t band = 0; band < MOST_BANDS; band++)
        g_byte_array_set_size(reader->bands[band], 0);
    return added;
}

static void read_size(struct reader *reader, const uint8_t *data)
{
    struct content *content = &reader->content;

    if (reader->dot.x == 0 || reader->dot.y == 0)
        reader->dot =
            (struct point){unit_size(data[0], u16(data + 1)), unit_size(data[0], u16(data + 3))};
    content->width = u16(data + 5) ? u16(data + 5) : content->width;
    content->height = u16(data + 7) ? u16(data + 7) : content->height;
}

static void read_parameter(struct reader *reader, unsigned id, const uint8_t *data, size_t length)
{
    struct content *content = &reader->content;

    if (id == SIZE && length >= 9) {
        read_size(reader, data);
    } else if (id == ENCODING && length >= 2) {
        content->compression = data[0];
        content->recording = data[1];
        content->right_to_left = length > 2 && data[2] == 1;
    } else if (id == BITS && length >= 1) {
        content->bits = data[0];
    } else if (id == STRUCTURE && length >= 2) {
        content->subtractive = data[0] & 0x80;
        content->model = data[1];
    } else if (id == TILE_POSITION && length >= 8) {
        content->x = u32(data);
        content->y = u32(data + 4);
    } else if (id == TILE_SIZE && length >= 8) {
        content->width = u32(data);
        content->height = u32(data + 4);
        content->coarseness = length > 8 && data[8] == 2 ? 2 : 1;
    } else if (id == TILE_COLOUR && length >= 9) {
        /* It has one reserved byte fewer on each side of the space than the others have. */
        uint8_t usual[10 + 8] = {0, data[0]};
        memcpy(usual + 6, data + 4, MIN(length - 4, sizeof usual - 6));
        content->colour = colour_extended(usual, sizeof usual);
    } else if (id == EXTENDED_COLOUR) {
        content->colour = colour_extended(data, length);
    } else if (id == COLOUR && length >= 4) {
        content->colour = colour_named(u16(data + 2));
    }
}

static bool read_item(struct reader *reader, unsigned id, const uint8_t *data, size_t length)
{
    if (reader->in_mask || id == MASK_BEGIN) {
        reader->in_mask = id != MASK_END;
        reader->picture->left_out = "the transparency mask of an image";
    } else if (id == DATA) {
        g_byte_array_append(reader->bands[0], data, length);
    } else if (id == BAND_DATA && length >= 3 && data[0] >= 1 && data[0] <= MOST_BANDS) {
        g_byte_array_append(reader->bands[data[0] - 1], data + 3, length - 3);
    } else if (id == TILE_BEGIN) {
        reader->untiled = reader->content;
    } else if (id == TILE_END) {
        if (!end_content(reader, true))
            return false;
        reader->content = reader->untiled;
    } else if (id == CONTENT_END) {
        return end_content(reader, !reader->picture->pieces && !reader->picture->left_out);
    } else {
        read_parameter(reader, id, data, length);
    }
    return true;
}

static bool read_items(struct reader *reader, struct parts items)
{
    while (items.left >= 2) {
        size_t head = items.at[0] == LONG_ITEM ? 4 : 2;
        unsigned id = head == 4 ? u16(items.at) : items.at[0];
        size_t length = head == 2 ? items.at[1] : items.left >= 4 ? u16(items.at + 2) : 0;

        /* Some programs give the data no length, and let it run up to the two items at the end. */
        if (id == DATA && length == 0 && items.left > head + 4 &&
            u32(items.at + items.left - 4) == ENDING && u16(items.at + head) != DATA)
            length = items.left - head - 4;
        if (head + length > items.left)
            return field_fail(reader->field, reader->error,
                              "item X'%02X' runs past the end of the image", id);
        if (!read_item(reader, id, items.at + head, length))
            return false;
        items.at += head + length;
        items.left -= head + length;
    }
    return true;
}

static bool read_image(struct reader *reader, struct span object)
{
    const struct field *descriptor = span_need(object, FIELD_IDD, 9, reader->error);
    if (!descriptor)
        return false;

    const uint8_t *data = descriptor->data;
    struct picture *picture = reader->picture;
    reader->field = descriptor;
    read_size(reader, data);
    if (reader->dot.x == 0 || reader->dot.y == 0)
        return field_fail(descriptor, reader->error, "its units of measure are not valid");
    picture->width = (float)reader->content.width * reader->dot.x;
    picture->height = (float)reader->content.height * reader->dot.y;
    if (!read_items(reader, field_parts(descriptor, 9)))
        return false;

    g_autoptr(GByteArray) items = span_join(object, FIELD_IPD);
    reader->field = span_need(object, FIELD_IPD, 0, reader->error);
    if (!reader->field || !read_items(reader, (struct parts){items->data, items->len}) ||
        !end_content(reader, false))
        return false;
    if (picture->last && (picture->width == 0 || picture->height == 0)) {
        picture->width = picture->last->area.x + picture->last->area.width;
        picture->height = picture->last->area.y + picture->last->area.height;
    }
    return true;
}

struct picture *ioca_read(struct span object, GError **error)
{
    g_autoptr(Picture) picture = picture_new();
    struct reader reader = {.picture = picture,
                            .content = {.coarseness = 1, .compression = NONE, .bits = 1},
                            .error = error};

    for (size_t band = 0; band < MOST_BANDS; band++)
        reader.bands[band] = g_byte_array_new();
    bool read = read_image(&reader, object);
    for (size_t band = 0; band < MOST_BANDS; band++)
        g_byte_array_unref(reader.bands[band]);
    return read ? g_steal_pointer(&picture) : NULL;
}
