/* Finds USB printers, and makes the printer class's control requests. */
#include "drivers/usb/bus.h"

#define CONTROL_MS 2000
#define PRINTER_SUBCLASS 1

enum {
    ONE_WAY = 1,
    TWO_WAY = 2
};
enum {
    GET_DEVICE_ID = 0,
    GET_PORT_STATUS = 1,
    SOFT_RESET = 2
};

#define CLASS_IN (LIBUSB_ENDPOINT_IN | LIBUSB_REQUEST_TYPE_CLASS | LIBUSB_RECIPIENT_INTERFACE)

static uint8_t bulk_endpoint(const struct libusb_interface_descriptor *setting, int direction)
{
    for (int i = 0; i < setting->bNumEndpoints; i++) {
        const struct libusb_endpoint_descriptor *endpoint = &setting->endpoint[i];

        if ((endpoint->bmAttributes & LIBUSB_TRANSFER_TYPE_MASK) == LIBUSB_TRANSFER_TYPE_BULK &&
            (endpoint->bEndpointAddress & LIBUSB_ENDPOINT_DIR_MASK) == direction)
            return endpoint->bEndpointAddress;
    }
    return 0;
}

/* 0 if it is of no use: protocols past TWO_WAY carry packets, not a printer's language. */
static int rank(const struct libusb_interface_descriptor *setting)
{
    if (setting->bInterfaceClass != LIBUSB_CLASS_PRINTER ||
        setting->bInterfaceSubClass != PRINTER_SUBCLASS || setting->bInterfaceProtocol > TWO_WAY ||
        !bulk_endpoint(setting, LIBUSB_ENDPOINT_OUT))
        return 0;
    return setting->bInterfaceProtocol;
}

static void search_configuration(struct bus_printer *printer, uint8_t index, int *best)
{
    struct libusb_config_descriptor *configuration;

    if (libusb_get_config_descriptor(printer->device, index, &configuration) != 0)
        return;
    for (int i = 0; i < configuration->bNumInterfaces; i++) {
        const struct libusb_interface *interface = &configuration->interface[i];

        for (int j = 0; j < interface->num_altsetting; j++) {
            const struct libusb_interface_descriptor *setting = &interface->altsetting[j];

            if (rank(setting) <= *best)
                continue;
            *best = rank(setting);
            printer->configuration = configuration->bConfigurationValue;
            printer->configuration_index = index;
            printer->interface = setting->bInterfaceNumber;
            printer->alternate = setting->bAlternateSetting;
            printer->has_alternates = interface->num_altsetting > 1;
            printer->out = bulk_endpoint(setting, LIBUSB_ENDPOINT_OUT);
            printer->in = *best == TWO_WAY ? bulk_endpoint(setting, LIBUSB_ENDPOINT_IN) : 0;
        }
    }
    libusb_free_config_descriptor(configuration);
}

static void add_if_printer(GArray *printers, libusb_device *device)
{
    struct libusb_device_descriptor descriptor;
    int best = 0;

    if (libusb_get_device_descriptor(device, &descriptor) != 0)
        return;

    struct bus_printer printer = {device,
                                  descriptor.idVendor,
                                  descriptor.idProduct,
                                  descriptor.iManufacturer,
                                  descriptor.iProduct,
                                  descriptor.iSerialNumber};
    for (uint8_t i = 0; i < descriptor.bNumConfigurations; i++)
        search_configuration(&printer, i, &best);
    if (best > 0) {
        libusb_ref_device(device);
        g_array_append_val(printers, printer);
    }
}

static void clear_printer(void *printer)
{
    libusb_unref_device(((struct bus_printer *)printer)->device);
}

GArray *bus_find_printers(libusb_context *context)
{
    GArray *printers = g_array_new(false, false, sizeof(struct bus_printer));
    libusb_device **devices = NULL;
    ssize_t count = libusb_get_device_list(context, &devices);

    g_array_set_clear_func(printers, clear_printer);
    for (ssize_t i = 0; i < count; i++)
        add_if_printer(printers, devices[i]);
    libusb_free_device_list(devices, true);
    return printers;
}

static char *read_string(libusb_device_handle *handle, uint8_t index)
{
    unsigned char text[256];
    int size = index ? libusb_get_string_descriptor_ascii(handle, index, text, sizeof text) : 0;

    return size > 0 ? g_strstrip(g_strndup((char *)text, size)) : g_strdup("");
}

char *bus_name(const struct bus_printer *printer, libusb_device_handle *handle)
{
    g_autofree char *make = read_string(handle, printer->make_index);
    g_autofree char *model = read_string(handle, printer->model_index);

    return g_strstrip(g_strjoin(" ", g_str_has_prefix(model, make) ? "" : make, model, NULL));
}

char *bus_serial(const struct bus_printer *printer, libusb_device_handle *handle)
{
    return read_string(handle, printer->serial_index);
}

/* The id begins with its length, which some printers give the wrong way round. */
char *bus_device_id(const struct bus_printer *printer, libusb_device_handle *handle)
{
    unsigned char reply[1024];
    int size = libusb_control_transfer(
        handle, CLASS_IN, GET_DEVICE_ID, printer->configuration_index,
        printer->interface << 8 | printer->alternate, reply, sizeof reply, CONTROL_MS);

    if (size <= 2)
        return g_strdup("");

    int length = reply[0] << 8 | reply[1];
    if (length > size || length <= 2)
        length = size;
    return g_strndup((char *)reply + 2, length - 2);
}

int bus_port_status(const struct bus_printer *printer, libusb_device_handle *handle)
{
    unsigned char status = 0;
    int size = libusb_control_transfer(handle, CLASS_IN, GET_PORT_STATUS, 0, printer->interface,
                                       &status, 1, CONTROL_MS);

    return size == 1 ? status : MIN(size, LIBUSB_ERROR_IO);
}

/* Version 1.0 of the class gave the wrong recipient, and printers follow one version or other. */
void bus_soft_reset(const struct bus_printer *printer, libusb_device_handle *handle)
{
    if (libusb_control_transfer(handle, LIBUSB_REQUEST_TYPE_CLASS | LIBUSB_RECIPIENT_OTHER,
                                SOFT_RESET, 0, printer->interface, NULL, 0, CONTROL_MS) < 0)
        libusb_control_transfer(handle, LIBUSB_REQUEST_TYPE_CLASS | LIBUSB_RECIPIENT_INTERFACE,
                                SOFT_RESET, 0, printer->interface, NULL, 0, CONTROL_MS);
}
