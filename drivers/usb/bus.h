/* Printers on the USB: class 7 interfaces, and the requests of that class. */
#pragma once

#include "lib/error.h"

#include <libusb.h>

/* Where a device's printer interface is. */
struct bus_printer {
    libusb_device *device;
    uint16_t vendor, product;
    uint8_t make_index, model_index, serial_index; /* of its string descriptors */
    uint8_t configuration, configuration_index, interface, alternate;
    bool has_alternates;
    uint8_t out, in; /* endpoints; `in` is 0 on a one-way printer */
};

enum bus_status {
    BUS_NO_ERROR = 0x08,
    BUS_SELECTED = 0x10,
    BUS_PAPER_OUT = 0x20,
};

/* An array of struct bus_printer, which holds their devices. */
GArray *bus_find_printers(libusb_context *context);

/* Each is empty if the printer has none. Free it. */
char *bus_name(const struct bus_printer *printer, libusb_device_handle *handle);
char *bus_serial(const struct bus_printer *printer, libusb_device_handle *handle);
char *bus_device_id(const struct bus_printer *printer, libusb_device_handle *handle);

/* enum bus_status, or a libusb error. */
int bus_port_status(const struct bus_printer *printer, libusb_device_handle *handle);

/* Has the printer empty its buffers. */
void bus_soft_reset(const struct bus_printer *printer, libusb_device_handle *handle);
