/* The IBM 3800, a laser printer for line data and for pages. */
#include "drivers/virtual/virtual.h"

static const struct fanfold_driver driver = {
    VIRTUAL_DEVICE,
    .formatter = fanfold_format_3800,
    .setup = FSI_SETUP_FORMS | FSI_SETUP_FLASH | FSI_SETUP_BURSTER | FSI_SETUP_STACKER,
};

FANFOLD_PLUGIN(.name = "3800", .description = "IBM 3800 line and page (AFP) printer, to PDF files",
               .parameters = virtual_parameters, .driver = &driver);
