/* The port to a USB printer. It is claimed only while there is work, so others may share it. */
#include "drivers/usb/bus.h"
#include "drivers/usb/port.h"

#include <string.h>

#define MOST_STALLS 3
#define BACK_CHANNEL_MS 10

struct usb {
    struct watch *watch;
    const char *uri;
    long vendor, product; /* -1 for any */
    char *serial;         /* NULL for any */
    int64_t timeout;

    libusb_context *context;
    libusb_device_handle *handle;
    struct bus_printer printer;
    bool claimed, detached;
    unsigned stalls;
    int64_t moved;
};

static void *usb_create(const struct fanfold_attrs *parameters, struct watch *watch, GError **error)
{
    const char *uri = fanfold_attrs_get(parameters, "URI");
    g_auto(GStrv) parts = g_regex_split_simple(
        "^usb:(?:([[:xdigit:]]{4}):([[:xdigit:]]{4}))?(?:\\?serial=(.+))?()$", uri, 0, 0);

    if (g_strv_length(parts) < 4) {
        error_set(error, FANFOLD_INVALID,
                  "the URI must be usb:VENDOR:PRODUCT, as in usb:04b8:0005, with ?serial=NUMBER "
                  "after or in place of the ids; or usb: for the only printer; or "
                  "socket://HOST[:PORT]");
        return NULL;
    }

    struct usb *usb = g_new(struct usb, 1);
    *usb = (struct usb){
        .watch = watch,
        .uri = uri,
        .vendor = *parts[1] ? strtol(parts[1], NULL, 16) : -1,
        .product = *parts[2] ? strtol(parts[2], NULL, 16) : -1,
        .serial = *parts[3] ? g_uri_unescape_string(parts[3], NULL) : NULL,
        .timeout = fanfold_attrs_number(parameters, "TIMEOUT", 0) * G_TIME_SPAN_SECOND,
    };
    if (*parts[3] && !usb->serial)
        usb->serial = g_strdup(parts[3]);
    return usb;
}

/* A new context for each search sees a printer that was plugged in, with or without udev. */
static void usb_rest(void *self)
{
    struct usb *usb = self;

    if (usb->claimed)
        libusb_release_interface(usb->handle, usb->printer.interface);
    if (usb->detached)
        libusb_attach_kernel_driver(usb->handle, usb->printer.interface);
    usb->claimed = usb->detached = false;
    g_clear_pointer(&usb->handle, libusb_close);
    g_clear_pointer(&usb->context, libusb_exit);
}

static void usb_free(void *self)
{
    struct usb *usb = self;

    usb_rest(usb);
    g_free(usb->serial);
    g_free(usb);
}

static bool fail_usb(struct usb *usb, int code, const char *action, GError **error)
{
    if (code == LIBUSB_ERROR_ACCESS)
        return fail(error, FANFOLD_DENIED,
                    "no permission to use %s; add this user to the group lp, and install "
                    "70-fanfold.rules",
                    usb->uri);
    if (code == LIBUSB_ERROR_NO_DEVICE)
        return fail(error, FANFOLD_IO, "%s was unplugged or switched off", usb->uri);
    return fail(error, FANFOLD_IO, "cannot %s %s: %s", action, usb->uri, libusb_strerror(code));
}

/* ---- Finding and claiming ---- */

/* 1 and a handle if this is the printer that the URI names, 0 if not, or a libusb error. */
static int open_if_named(const struct usb *usb, const struct bus_printer *printer,
                         libusb_device_handle **handle)
{
    if (usb->vendor >= 0 && (printer->vendor != usb->vendor || printer->product != usb->product))
        return 0;

    int code = libusb_open(printer->device, handle);
    if (code != 0 || !usb->serial)
        return code != 0 ? code : 1;

    g_autofree char *serial = bus_serial(printer, *handle);
    if (strcmp(serial, usb->serial) == 0)
        return 1;
    libusb_close(*handle);
    return 0;
}

static bool find(struct usb *usb, GError **error)
{
    int trouble = libusb_init(&usb->context);

    if (trouble != 0)
        return fail_usb(usb, trouble, "look for", error);

    g_autoptr(GArray) printers = bus_find_printers(usb->context);
    for (unsigned i = 0; i < printers->len; i++) {
        const struct bus_printer *printer = &g_array_index(printers, struct bus_printer, i);
        libusb_device_handle *handle = NULL;
        int code = open_if_named(usb, printer, &handle);

        if (code < 0)
            trouble = code;
        if (code <= 0)
            continue;
        if (usb->handle) {
            libusb_close(handle);
            return fail(error, FANFOLD_INVALID,
                        "more than one printer is %s; `fanfold drivers --discover` gives a URI for "
                        "each",
                        usb->uri);
        }
        usb->handle = handle;
        usb->printer = *printer;
    }
    if (usb->handle)
        return true;
    return trouble ? fail_usb(usb, trouble, "open", error)
                   : fail(error, FANFOLD_IO, "no printer %s is plugged in and on", usb->uri);
}

static bool claim(struct usb *usb, GError **error)
{
    const struct bus_printer *printer = &usb->printer;
    int configuration = 0;

    if (libusb_kernel_driver_active(usb->handle, printer->interface) == 1)
        usb->detached = libusb_detach_kernel_driver(usb->handle, printer->interface) == 0;

    /* Some printers lose the next job if they are given the configuration that they have. */
    int code = libusb_get_configuration(usb->handle, &configuration);
    if (code == 0 && configuration != printer->configuration)
        code = libusb_set_configuration(usb->handle, printer->configuration);
    if (code == 0)
        code = libusb_claim_interface(usb->handle, printer->interface);
    usb->claimed = code == 0;
    if (code == 0 && printer->has_alternates)
        code =
            libusb_set_interface_alt_setting(usb->handle, printer->interface, printer->alternate);
    return code == 0 || fail_usb(usb, code, "claim", error);
}

static char *usb_identify(void *self, GError **error)
{
    struct usb *usb = self;

    if (usb->handle && bus_port_status(&usb->printer, usb->handle) == LIBUSB_ERROR_NO_DEVICE)
        usb_rest(usb);
    if (usb->handle || (find(usb, error) && claim(usb, error)))
        return bus_device_id(&usb->printer, usb->handle);
    usb_rest(usb);
    return NULL;
}

/* ---- A job ---- */

static bool usb_begin(void *self, GError **error)
{
    struct usb *usb = self;

    usb->stalls = 0;
    usb->moved = g_get_monotonic_time();
    return true;
}

/* Returns whether the printer gives a reason for taking nothing. Many always say "not selected,
 * error", so that is believed only after a long wait. */
static bool report_hold_up(struct usb *usb)
{
    int status = bus_port_status(&usb->printer, usb->handle);
    bool long_wait = g_get_monotonic_time() - usb->moved >= usb->timeout;
    const char *reason = NULL;

    if (status >= 0 && status & BUS_PAPER_OUT)
        reason = "out of paper";
    else if (status > 0 || (status == 0 && long_wait))
        reason = !(status & BUS_NO_ERROR)   ? "the printer reports an error"
                 : !(status & BUS_SELECTED) ? "the printer is offline"
                                            : NULL;
    if (reason)
        watch_report(usb->watch, FANFOLD_DEVICE_INTERVENTION, reason);
    else if (long_wait)
        watch_report(usb->watch, FANFOLD_DEVICE_NOT_RESPONDING, "the printer takes no data");
    return reason != NULL;
}

/* A printer with something to say may take no more until it is heard. */
static void drain_back_channel(struct usb *usb)
{
    unsigned char message[512];
    int size;

    if (usb->printer.in)
        libusb_bulk_transfer(usb->handle, usb->printer.in, message, sizeof message, &size,
                             BACK_CHANNEL_MS);
}

static bool clear_stall(struct usb *usb)
{
    if (!report_hold_up(usb) && ++usb->stalls > MOST_STALLS)
        return false;
    watch_pause(usb->watch, WATCH_MS);
    return libusb_clear_halt(usb->handle, usb->printer.out) == 0;
}

static ssize_t usb_write(void *self, const void *data, size_t size, GError **error)
{
    struct usb *usb = self;
    int taken = 0;
    int code = libusb_bulk_transfer(usb->handle, usb->printer.out, (unsigned char *)data, (int)size,
                                    &taken, WATCH_MS);

    if (taken > 0) {
        usb->stalls = 0;
        usb->moved = g_get_monotonic_time();
    }
    if (code == LIBUSB_ERROR_TIMEOUT && taken == 0) {
        drain_back_channel(usb);
        report_hold_up(usb);
    }
    if (code == 0 || code == LIBUSB_ERROR_TIMEOUT || code == LIBUSB_ERROR_INTERRUPTED ||
        (code == LIBUSB_ERROR_PIPE && clear_stall(usb)))
        return taken;
    fail_usb(usb, code, "write to", error);
    return -1;
}

/* What waits for paper in the printer's buffer would be lost if it were switched off. */
static bool usb_finish(void *self, GError **error)
{
    struct usb *usb = self;
    int status;

    while ((status = bus_port_status(&usb->printer, usb->handle)) > 0 && status & BUS_PAPER_OUT &&
           !watch_is_called_off(usb->watch)) {
        report_hold_up(usb);
        watch_pause(usb->watch, WATCH_MS);
    }
    if (status == LIBUSB_ERROR_NO_DEVICE)
        return fail_usb(usb, status, "ask", error);
    return status < 0 || !(status & BUS_PAPER_OUT) || fail(error, FANFOLD_PENDING, "out of paper");
}

static void usb_reset(void *self)
{
    struct usb *usb = self;

    bus_soft_reset(&usb->printer, usb->handle);
}

static void usb_abort(void *self, bool discard)
{
    if (discard)
        usb_reset(self);
    usb_rest(self);
}

const struct port usb_port = {
    .create = usb_create,
    .free = usb_free,
    .identify = usb_identify,
    .begin = usb_begin,
    .write = usb_write,
    .finish = usb_finish,
    .abort = usb_abort,
    .reset = usb_reset,
    .rest = usb_rest,
};
