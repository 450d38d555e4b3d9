/* The feeder is the device-level driver of every real printer. It cuts groups into jobs, prepares
 * one while another prints, retries, and counts a page as stacked only when the printer has
 * confirmed it. A plugin adds a transport. */
#pragma once

#include "drivers/feeder/transport.h"

/* clang-format off */
#define FEEDER_PARAMETERS \
    {"EMULATE", FANFOLD_PARAMETER_CHOICE, "Format line data as this printer would (default: by its attributes)", .choices = "1403|3800"}, \
    {"JOBPAGES", FANFOLD_PARAMETER_NUMBER, "Most pages in one job at the printer (default: CKPTPAGE, up to 100)", .least = 1, .most = 1000}, \
    {"RETRIES", FANFOLD_PARAMETER_NUMBER, "How often a job that the printer aborts is sent again before it is held", "2", .least = 0, .most = 100}, \
    {"TIMEOUT", FANFOLD_PARAMETER_NUMBER, "Seconds of silence after which the printer is not responding", "30", .least = 1, .most = 3600}

/* With these a struct fanfold_driver lacks only its `formatter`, and an `open` that calls feeder_open. */
#define FEEDER_CALLBACKS \
    .size = sizeof(struct fanfold_driver), .setup = FSI_SETUP_FORMS, .close = feeder_close, \
    .begin_group = feeder_begin_group, .put_page = feeder_put_page, .flush = feeder_flush, \
    .run_out = feeder_flush, .clear = feeder_clear, .status = feeder_status, \
    .restore = feeder_restore, .end_group = feeder_end_group
/* clang-format on */

enum fanfold_result feeder_open(struct fanfold_printer *printer, const struct transport *transport,
                                void **device);
void feeder_close(void *device);
enum fanfold_result feeder_begin_group(void *device, struct fanfold_group *group, uint64_t *pages);
enum fanfold_result feeder_put_page(void *device, const struct fanfold_page *page,
                                    const struct fanfold_place *place);
enum fanfold_result feeder_flush(void *device);
enum fanfold_result feeder_clear(void *device);
enum fanfold_result feeder_status(void *device, struct fanfold_device_status *status);
enum fanfold_result feeder_restore(void *device, struct fanfold_group *group, const void *state,
                                   size_t size, uint64_t *pages);
enum fanfold_result feeder_end_group(void *device, struct fanfold_group *group,
                                     enum fanfold_group_end end);
