#include "spool/web/web.h"

#include "lib/paths.h"
#include "spool/config.h"

#include <dlfcn.h>

static bool start(struct server *server, GError **error)
{
    g_autoptr(GPtrArray) statements = config_statements(server->config, "HTTP");

    if (statements->len == 0)
        return true;

    g_autofree char *path = paths_program("fanfold-web.so");
    void *module = dlopen(path, RTLD_NOW | RTLD_LOCAL);
    web_starter *start_module = module ? (web_starter *)dlsym(module, "web_module_start") : NULL;
    if (start_module)
        return start_module(server, statements, error);
    error_set(error, FANFOLD_IO, "cannot load the HTTP server: %s", dlerror());
    return statement_blame(statements->pdata[0], NULL, error);
}

const struct server_part web_part = {(const char *const[]){"HTTP", NULL}, start};
