/* Chooses a raw printer's language, and pours documents through its port. */
#include "drivers/usb/stream.h"

#include "drivers/render/output/pjl.h"
#include "drivers/usb/device-id.h"
#include "drivers/usb/port.h"
#include "lib/attrs.h"
#include "lib/codepage.h"

#include <string.h>

#define CHUNK_SIZE 16384
#define MARGIN 635 /* a quarter inch, which any office printer can manage */

struct stream {
    const struct fanfold_attrs *parameters;
    struct watch *watch;
    const struct port *port;
    void *self;
    const struct codepage *charset;
};

static const struct language *const languages[] = {&language_pdf, &language_postscript,
                                                   &language_pcl, &language_text};

static void *stream_open(const struct fanfold_attrs *parameters, struct watch *watch,
                         GError **error)
{
    const struct port *port = g_str_has_prefix(fanfold_attrs_get(parameters, "URI"), "socket:")
                                  ? &socket_port
                                  : &usb_port;
    const struct codepage *charset =
        codepage_find(attrs_get_or(parameters, "CHARSET", "US-ASCII"), error);

    if (!charset)
        return NULL;
    if (codepage_char(charset, 'A') != 'A') {
        error_set(error, FANFOLD_INVALID, "CHARSET must extend ASCII, as IBM437 and UTF-8 do");
        return NULL;
    }
    if (fanfold_attrs_flag(parameters, "PASSTHROUGH", false) &&
        strcmp(attrs_get_or(parameters, "LANGUAGE", "TEXT"), "TEXT") != 0) {
        error_set(error, FANFOLD_INVALID, "PASSTHROUGH=YES sends text, so leave out LANGUAGE");
        return NULL;
    }

    void *self = port->create(parameters, watch, error);
    if (!self)
        return NULL;

    struct stream *stream = g_new(struct stream, 1);
    *stream = (struct stream){parameters, watch, port, self, charset};
    return stream;
}

static void stream_free(void *link)
{
    struct stream *stream = link;

    stream->port->free(stream->self);
    g_free(stream);
}

static void stream_rest(void *link)
{
    struct stream *stream = link;

    if (stream->port->rest)
        stream->port->rest(stream->self);
}

/* `id` is NULL if the port cannot ask. PCL is then the best guess: nearly every network printer
 * has it, and on one that has not it wastes the least paper. */
static const struct language *choose_language(const struct stream *stream, const char *id,
                                              GError **error)
{
    for (size_t i = 0; i < G_N_ELEMENTS(languages); i++)
        if (attrs_is(stream->parameters, "LANGUAGE", languages[i]->name))
            return languages[i];
    if (fanfold_attrs_flag(stream->parameters, "PASSTHROUGH", false))
        return &language_text;
    return id ? device_id_language(id, error) : &language_pcl;
}

static void add_paper(GArray *media, const struct pjl_paper *paper)
{
    struct medium medium = {.width = paper->width,
                            .height = paper->height,
                            .left = MARGIN,
                            .top = MARGIN,
                            .right = MARGIN,
                            .bottom = MARGIN};

    g_strlcpy(medium.name, paper->name, KEYWORD_SIZE);
    g_array_append_val(media, medium);
}

static bool stream_describe(void *link, struct abilities *abilities, GError **error)
{
    struct stream *stream = link;
    g_autofree char *id = NULL;

    if (stream->port->identify && !(id = stream->port->identify(stream->self, error)))
        return false;

    const struct language *language = choose_language(stream, id, error);
    if (!language)
        return false;

    bool pjl = language != &language_text &&
               fanfold_attrs_flag(stream->parameters, "PJL", id && device_id_has_pjl(id));
    abilities->dialect = (struct dialect){language, .pjl = pjl, .charset = stream->charset};
    abilities->duplex = pjl || language == &language_postscript || language == &language_pcl;
    abilities->any_tray = pjl;
    add_paper(abilities->loaded, &pjl_papers[0]);
    for (const struct pjl_paper *paper = pjl_papers; paper->name && language == &language_pcl;
         paper++)
        add_paper(abilities->offered, paper);
    return true;
}

/* An image can hold any bytes, and a printer looks for these in all that it gets. */
static bool check_for_exits(const struct document *document, GError **error)
{
    const size_t length = strlen(PJL_EXIT);
    bool framed = document->ticket.dialect.pjl;
    off_t end = document->size - (framed ? (off_t)strlen(PJL_END_OF_JOB) : 0);
    char chunk[CHUNK_SIZE];

    for (off_t at = framed ? 1 : 0; at < end; at += CHUNK_SIZE - (off_t)length) {
        size_t size = MIN(CHUNK_SIZE, end - at);

        if (!document_read(document, at, chunk, size, error))
            return false;
        if (memmem(chunk, size, PJL_EXIT, length))
            return fail(error, FANFOLD_BAD_DATA,
                        "an image or PDF in the job holds a PJL command, so it is not sent");
    }
    return true;
}

/* `*done` says how much was taken, even after a failure. */
static bool put_all(struct stream *stream, const char *data, size_t size, off_t *done,
                    GError **error)
{
    while (size > 0) {
        if (watch_is_overdue(stream->watch))
            return fail(error, FANFOLD_CANCELLED, "the pages are no longer wanted");

        ssize_t taken = stream->port->write(stream->self, data, size, error);
        if (taken < 0)
            return false;
        if (taken > 0)
            watch_report(stream->watch, FANFOLD_DEVICE_READY, NULL);
        data += taken;
        size -= taken;
        *done += taken;
    }
    return true;
}

static unsigned pages_arrived(struct stream *stream, const struct document *document, off_t done)
{
    off_t in_transit = stream->port->in_transit ? (off_t)stream->port->in_transit(stream->self) : 0;

    return document_pages_before(document, done - in_transit);
}

/* Keeps the new job from running into the remains of one that was torn off. With PJL, the job's
 * own first command does that. */
static bool mend_tear(struct stream *stream, const struct dialect *dialect, GError **error)
{
    off_t done = 0;

    if (dialect->language == &language_text)
        return put_all(stream, "\r\f", 2, &done, error);
    if (!dialect->pjl && stream->port->reset)
        stream->port->reset(stream->self);
    return true;
}

/* Once it is called off, it goes only as far as the next place where the printer can stop. */
static bool pour(struct stream *stream, const struct document *document, off_t *done,
                 GError **error)
{
    char chunk[CHUNK_SIZE];
    off_t extra = 0;

    while (*done < document->size) {
        if (watch_is_called_off(stream->watch) && document_next_break(document, *done) == *done)
            break;

        size_t size = MIN(CHUNK_SIZE, document_next_break(document, *done + 1) - *done);
        if (!document_read(document, *done, chunk, size, error) ||
            !put_all(stream, chunk, size, done, error))
            return false;
        watch_progress(stream->watch, pages_arrived(stream, document, *done));
    }
    return *done == document->size || *done == 0 || !document->ticket.dialect.pjl ||
           put_all(stream, PJL_END_OF_JOB, strlen(PJL_END_OF_JOB), &extra, error);
}

static bool stream_send(void *link, const struct document *document, struct receipt *receipt,
                        struct job_report *report, GError **error)
{
    struct stream *stream = link;
    bool is_text = document->ticket.dialect.language == &language_text;
    off_t done = 0;

    report->state = JOB_LOST;
    if ((!is_text && !check_for_exits(document, error)) ||
        !stream->port->begin(stream->self, error))
        return false;

    bool mended =
        !watch_begin_stream(stream->watch) || mend_tear(stream, &document->ticket.dialect, error);
    if (mended && pour(stream, document, &done, error) &&
        stream->port->finish(stream->self, error)) {
        watch_end_stream(stream->watch, false);
        watch_report(stream->watch, FANFOLD_DEVICE_READY, NULL);
        receipt->whole = true;
        report->state = done == document->size ? JOB_PRINTED : JOB_CANCELLED;
        report->pages = document_pages_before(document, done);
        return true;
    }

    /* A text printer prints what it has taken, and is too slow to be waited for. */
    bool keep = is_text && watch_is_called_off(stream->watch) && error_code(*error) != FANFOLD_IO &&
                error_code(*error) != FANFOLD_BAD_DATA;
    if (keep) {
        receipt->whole = true;
        report->state = JOB_CANCELLED;
        report->pages = pages_arrived(stream, document, done);
    }
    bool in_mid_page = keep ? document_next_break(document, done) != done : done > 0;
    watch_end_stream(stream->watch, is_text && (in_mid_page || !mended));
    stream->port->abort(stream->self, !keep);
    return false;
}

const struct transport stream_transport = {
    .open = stream_open,
    .describe = stream_describe,
    .send = stream_send,
    .rest = stream_rest,
    .free = stream_free,
};
