/* Reads a small text file however its editor saved it. */
#pragma once

#include "lib/error.h"

#define TEXT_FILE_MOST_BYTES (4 * 1024 * 1024)

/* Its lines in UTF-8, without their ends. The file may be UTF-8, UTF-16 with a byte-order mark or
 * Windows-1252; lines may end in LF, CRLF or CR; and a closing X'1A' is dropped. */
GStrv text_file_lines(const char *path, GError **error);
