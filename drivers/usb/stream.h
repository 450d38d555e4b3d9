/* The transport to a printer that takes a stream of bytes and keeps no jobs. */
#pragma once

#include "drivers/feeder/transport.h"

extern const struct transport stream_transport;
