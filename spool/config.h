/* The configuration: JES2 initialization statements. It does not change once read. */
#pragma once

#include "spool/statement.h"

struct config *config_new(void);
void config_free(struct config *config);

/* Each adds statements. Those with the same name and subscript become one. */
bool config_read_file(struct config *config, const char *path, GError **error);
bool config_read_text(struct config *config, const char *text, size_t length, const char *name,
                      const char *folder, GError **error);

/* Drops every statement whose name is not in `names`. */
void config_keep(struct config *config, const char *const *names);

/* The statements of that name (NULL: all), in order. Free the array alone. */
GPtrArray *config_statements(const struct config *config, const char *name);
/* One statement, or NULL. */
const struct statement *config_statement(const struct config *config, const char *name,
                                         const char *subscript);
