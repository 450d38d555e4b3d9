/* Reads back what file.h has written. After a power cut its end may be anything. */
#include "drivers/render/scan.h"

#include "lib/io.h"

#include <errno.h>
#include <libdeflate.h>
#include <stdlib.h>
#include <string.h>

#define READ_SIZE (128 * 1024)

struct scan {
    int fd;
    int failure; /* errno */
    GByteArray *window;
    uint64_t offset; /* of the window */
    size_t at;
    bool summing;
    uint32_t crc;
    unsigned object, highest;
    const struct pdf_visitor *visitor;
    void *context;
    struct pdf_extent sealed;
};

static bool read_more(struct scan *scan)
{
    g_byte_array_remove_range(scan->window, 0, scan->at);
    scan->offset += scan->at;
    scan->at = 0;

    const size_t kept = scan->window->len;
    g_byte_array_set_size(scan->window, kept + READ_SIZE);
    const ssize_t size =
        io_read_at(scan->fd, scan->window->data + kept, READ_SIZE, scan->offset + kept);
    if (size < 0)
        scan->failure = errno;
    g_byte_array_set_size(scan->window, kept + MAX(size, 0));
    return size > 0;
}

/* The coming line and its length with the line end, or NULL. It lasts until the next read. */
static const char *peek_line(struct scan *scan, size_t *length)
{
    for (;;) {
        const char *line = (const char *)scan->window->data + scan->at;
        const size_t left = scan->window->len - scan->at;
        const char *end = memchr(line, '\n', left);

        if (end) {
            *length = end + 1 - line;
            return line;
        }
        /* A power cut can leave any number of zeros, which no line has. */
        if (memchr(line, '\0', left) || !read_more(scan))
            return NULL;
    }
}

static bool pass(struct scan *scan, uint64_t size)
{
    for (;;) {
        const size_t part = MIN(size, scan->window->len - scan->at);

        if (scan->summing)
            scan->crc = libdeflate_crc32(scan->crc, scan->window->data + scan->at, part);
        scan->at += part;
        size -= part;
        if (size == 0)
            return true;
        if (!read_more(scan))
            return false;
    }
}

/* What follows an object's value: a stream's data, and the closing keywords. */
static uint64_t rest_of_object(const char *value, size_t length)
{
    static const char opening[] = ">>stream\n";

    if (length < strlen(opening) ||
        memcmp(value + length - strlen(opening), opening, strlen(opening)) != 0)
        return strlen("endobj\n");

    const char *digits = value + length - strlen(opening);
    while (digits > value && g_ascii_isdigit(digits[-1]))
        digits--;
    return strtoull(digits, NULL, 10) + strlen("\nendstream\nendobj\n");
}

static bool read_object(struct scan *scan, const char *line, size_t length)
{
    scan->object = strtoul(line, NULL, 10);
    scan->highest = MAX(scan->highest, scan->object);
    if (scan->visitor->object)
        scan->visitor->object(scan->context, scan->object, scan->offset + scan->at);
    pass(scan, length);
    line = peek_line(scan, &length);
    return line && pass(scan, length + rest_of_object(line, length));
}

static bool read_seal(struct scan *scan, const char *line, size_t length)
{
    if (length != PDF_SEAL_SIZE || !g_ascii_isxdigit(line[2]) ||
        (scan->summing && strtoul(line + 2, NULL, 16) != scan->crc))
        return false;
    scan->at += length;
    scan->sealed = (struct pdf_extent){.size = scan->offset + scan->at,
                                       .seals = scan->sealed.seals + 1,
                                       .crc = scan->crc,
                                       .next_number = scan->highest + 1};
    if (scan->visitor->seal)
        scan->visitor->seal(scan->context, scan->object);
    return true;
}

static bool read_comment(struct scan *scan, const char *line, size_t length)
{
    if (length > 4 && line[2] == ' ' && g_ascii_isdigit(line[3])) {
        char *rest;
        const unsigned number = strtoul(line + 3, &rest, 10);

        scan->highest = MAX(scan->highest, number);
        if (scan->visitor->note && *rest == ' ') {
            g_autofree char *escaped = g_strndup(rest + 1, line + length - rest - 2);
            g_autofree char *text = g_strcompress(escaped);

            scan->visitor->note(scan->context, (enum pdf_note_kind)line[1], number, text);
        }
    }
    return pass(scan, length);
}

static bool read_next(struct scan *scan)
{
    size_t length;
    const char *line = peek_line(scan, &length);

    if (!line)
        return false;
    if (line[0] == '%')
        return line[1] == '=' ? read_seal(scan, line, length) : read_comment(scan, line, length);
    return g_ascii_isdigit(line[0]) && read_object(scan, line, length);
}

static bool run(struct scan *scan, uint64_t size, uint64_t most_seals, GError **error)
{
    g_autoptr(GByteArray) window = g_byte_array_sized_new(READ_SIZE);

    scan->window = window;
    scan->highest = PDF_FIRST_FREE - 1;
    while (scan->offset + scan->at < size && scan->sealed.seals < most_seals && read_next(scan))
        continue;
    errno = scan->failure;
    return !errno || fail_errno(error, "cannot read the PDF back");
}

bool pdf_scan_sound(int fd, uint64_t most_seals, struct pdf_extent *extent, GError **error)
{
    static const struct pdf_visitor nobody;
    struct scan scan = {.fd = fd, .summing = true, .visitor = &nobody};
    const bool read = run(&scan, UINT64_MAX, most_seals, error);

    *extent = scan.sealed;
    return read;
}

bool pdf_scan(int fd, uint64_t size, const struct pdf_visitor *visitor, void *context,
              GError **error)
{
    struct scan scan = {.fd = fd, .visitor = visitor, .context = context};

    if (!run(&scan, size, UINT64_MAX, error))
        return false;
    if (scan.offset + scan.at != size)
        return fail(error, FANFOLD_DAMAGED, "the PDF was changed while it was being written");
    return true;
}
