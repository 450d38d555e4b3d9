/* A port is a byte stream to a printer. Errors are coded as for a transport. */
#pragma once

#include "drivers/feeder/watch.h"

struct port {
    /* Reads URI and TIMEOUT. */
    void *(*create)(const struct fanfold_attrs *parameters, struct watch *watch, GError **error);
    void (*free)(void *self);

    /* Optional. Gives the IEEE 1284 device id, which is empty if the printer has none. */
    char *(*identify)(void *self, GError **error);

    bool (*begin)(void *self, GError **error);
    /* Waits about WATCH_MS at most, and returns how much was taken, or -1. While the printer
     * takes nothing, it tells the watch why. */
    ssize_t (*write)(void *self, const void *data, size_t size, GError **error);
    /* Optional. How much of what was taken has yet to reach the printer. */
    size_t (*in_transit)(void *self);
    /* Waits for the best sign that the port has that the printer is done with the job. */
    bool (*finish)(void *self, GError **error);
    /* Ends a job that is not whole. With `discard` the printer is to drop what it has of it. */
    void (*abort)(void *self, bool discard);

    /* Optional. Has the printer drop what it has of an earlier job. */
    void (*reset)(void *self);
    /* Optional. Lets go of the printer until the next job. */
    void (*rest)(void *self);
};

extern const struct port usb_port, socket_port;
