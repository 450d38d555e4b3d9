/* The USB plugin: a printer on the USB, or on a raw TCP port. */
#include "drivers/feeder/discovery.h"
#include "drivers/feeder/feeder.h"
#include "drivers/usb/bus.h"
#include "drivers/usb/passthrough.h"
#include "drivers/usb/stream.h"

static const struct fanfold_parameter parameters[] = {
    {"URI", FANFOLD_PARAMETER_TEXT,
     "The printer: usb:[VENDOR:PRODUCT][?serial=NUMBER], or socket://HOST[:PORT]", "usb:"},
    FEEDER_PARAMETERS,
    {"LANGUAGE", FANFOLD_PARAMETER_CHOICE,
     "What to send (default: by the device id; on a socket, PCL)",
     .choices = "PDF|POSTSCRIPT|PCL|TEXT"},
    {"PJL", FANFOLD_PARAMETER_FLAG,
     "Frame each job in PJL, for its name, tray and bin (default: by the device id)"},
    {"CHARSET", FANFOLD_PARAMETER_TEXT, "The character set of a text printer (default: ASCII)"},
    {"PASSTHROUGH", FANFOLD_PARAMETER_FLAG,
     "Send records as they are, so that jobs can command the printer", "NO"},
    {NULL},
};

static enum fanfold_result open_device(struct fanfold_printer *printer, void **device)
{
    return feeder_open(printer, &stream_transport, device);
}

/* The printer is not claimed, so one that is at work is not disturbed. */
static void discover_printer(const struct bus_printer *printer, discovery_found found,
                             void *context)
{
    libusb_device_handle *handle = NULL;
    bool open = libusb_open(printer->device, &handle) == 0;
    g_autofree char *serial = open ? bus_serial(printer, handle) : g_strdup("");
    g_autofree char *model = open ? bus_name(printer, handle) : g_strdup("");
    g_autofree char *escaped = g_uri_escape_string(serial, NULL, false);
    g_autofree char *uri = g_strdup_printf("usb:%04x:%04x%s%s", printer->vendor, printer->product,
                                           *serial ? "?serial=" : "", escaped);

    if (open)
        libusb_close(handle);
    discovery_add(found, context, uri,
                  *model ? model
                  : open ? "USB printer"
                         : "USB printer that this user may not open");
}

static enum fanfold_result discover(discovery_found found, void *context)
{
    libusb_context *usb;

    if (libusb_init(&usb) != 0)
        return FANFOLD_OK; /* the machine has no USB */

    GArray *printers = bus_find_printers(usb);
    for (unsigned i = 0; i < printers->len; i++)
        discover_printer(&g_array_index(printers, struct bus_printer, i), found, context);
    g_array_unref(printers);
    libusb_exit(usb);
    return FANFOLD_OK;
}

static const struct fanfold_driver driver = {FEEDER_CALLBACKS, .formatter = passthrough_formatter,
                                             .open = open_device};

FANFOLD_PLUGIN(.name = "USB", .description = "A printer on the USB, or on a raw TCP port",
               .parameters = parameters, .driver = &driver, .discover = discover);
