/* Makes what printers say of themselves fit for a configuration line. */
#include "drivers/feeder/discovery.h"

#include "lib/operands.h"
#include "lib/text.h"

void discovery_add(discovery_found found, void *context, const char *uri, const char *description)
{
    g_autofree char *printable = text_printable(uri, -1);
    g_autofree char *value = operand_quote(printable);
    g_autofree char *keywords = g_strconcat("URI=", value, NULL);
    g_autofree char *text = text_printable(description, -1);

    found(context, keywords, text);
}
