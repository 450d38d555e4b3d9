/* The IBM 1403, an impact line printer. */
#include "drivers/virtual/virtual.h"

static const struct fanfold_driver driver = {
    VIRTUAL_DEVICE,
    .formatter = fanfold_format_1403,
    .setup = FSI_SETUP_FORMS,
};

FANFOLD_PLUGIN(.name = "1403", .description = "IBM 1403 line printer, to PDF files",
               .parameters = virtual_parameters, .driver = &driver);
