/* A printer whose paper is PDF files: the device of the 1403 and 3800 plugins. */
#pragma once

#include <fanfold/driver.h>

extern const struct fanfold_parameter virtual_parameters[];

/* The fields of a struct fanfold_driver, but for its formatter and set-up. */
#define VIRTUAL_DEVICE                                                                             \
    .size = sizeof(struct fanfold_driver), .open = virtual_open, .close = virtual_close,           \
    .begin_group = virtual_begin_group, .put_page = virtual_put_page, .flush = virtual_flush,      \
    .run_out = virtual_run_out, .clear = virtual_clear, .status = virtual_status,                  \
    .save = virtual_save, .restore = virtual_restore, .end_group = virtual_end_group,              \
    .control = virtual_control

enum fanfold_result virtual_open(struct fanfold_printer *printer, void **handle);
void virtual_close(void *handle);
enum fanfold_result virtual_begin_group(void *handle, struct fanfold_group *group, uint64_t *pages);
enum fanfold_result virtual_put_page(void *handle, const struct fanfold_page *page,
                                     const struct fanfold_place *place);
enum fanfold_result virtual_flush(void *handle);
enum fanfold_result virtual_run_out(void *handle);
enum fanfold_result virtual_clear(void *handle);
enum fanfold_result virtual_status(void *handle, struct fanfold_device_status *status);
enum fanfold_result virtual_save(void *handle, struct fanfold_group *group, uint64_t pages,
                                 void *state, size_t *size);
enum fanfold_result virtual_restore(void *handle, struct fanfold_group *group, const void *state,
                                    size_t size, uint64_t *pages);
enum fanfold_result virtual_end_group(void *handle, struct fanfold_group *group,
                                      enum fanfold_group_end end);
enum fanfold_result virtual_control(void *handle, const char *key);
