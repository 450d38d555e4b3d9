/* Remembers which object holds each font, image and overlay, so that it is stored once. */
#pragma once

#include "drivers/render/file.h"

/* The kinds keep apart keys that come from different hands. */
enum pdf_stored {
    PDF_STORED_ASCII_FONT = 'a',
    PDF_STORED_RASTER_FONT = 't',
    PDF_STORED_IMAGE = 'i',
    PDF_STORED_OVERLAY = 'o',
    PDF_STORED_PAPER = 'p',
    PDF_STORED_RESOURCES = 'r',
    PDF_STORED_IMPORT = 'x',
};

struct pdf_store;

struct pdf_store *pdf_store_new(struct pdf_file *file);
void pdf_store_free(struct pdf_store *store);

/* The object, or 0. What has long been unused is forgotten, and so is stored again. */
unsigned pdf_store_find(struct pdf_store *store, enum pdf_stored kind, const char *key);

/* Returns `number`. A NULL key, or the number 0, is not kept. */
unsigned pdf_store_keep(struct pdf_store *store, enum pdf_stored kind, const char *key,
                        unsigned number);

/* Called between pages, as nothing may be forgotten while one is being made. */
void pdf_store_age(struct pdf_store *store);

/* For PDF_NOTE_KEY. */
void pdf_store_recall(struct pdf_store *store, unsigned number, const char *note);
