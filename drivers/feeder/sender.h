/* The thread that sends the batches to the printer, and sees each one through. */
#pragma once

#include "drivers/feeder/hopper.h"
#include "drivers/feeder/transport.h"

/* It ends when the hopper's wish is to close. The link is then still the caller's. */
GThread *sender_start(struct hopper *hopper, const struct transport *transport, void *link);
