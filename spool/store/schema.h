/* The catalogue's tables. */
#pragma once

/* SQLite's user_version. A change to the tables, or to what their values mean, raises it and
 * comes with a step that brings the version before up to date. */
#define SCHEMA_VERSION 1

extern const char schema_sql[];
