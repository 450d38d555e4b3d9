/* What an operator does to printers. These calls wait, so they are not for the main loop.
 * FANFOLD_PENDING means that the order is given, and the printer has not answered yet. */
#pragma once

#include "spool/config.h"
#include "spool/devices/devices.h"

bool control_start(struct devices *devices, const char *printer, GError **error);
bool control_drain(struct devices *devices, const char *printer, GError **error);
bool control_halt(struct devices *devices, const char *printer, GError **error);
bool control_repeat(struct devices *devices, const char *printer, GError **error);

/* Repositions, interrupts or updates the data set at the observation point. The log says
 * "$HASP170 printer `done`". */
bool control_synch(struct devices *devices, const char *printer, const struct fsi_synch *synch,
                   const char *done, GError **error);

/* Presses a key of the device's panel. */
bool control_press(struct devices *devices, const char *printer, const char *key, GError **error);

/* Stops or resumes the selection of new work by all printers. */
void control_pause(struct devices *devices, bool paused);
