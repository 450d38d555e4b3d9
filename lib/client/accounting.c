/* Reads accounting records from the server. */
#include <fanfold/accounting.h>

#include "lib/accounting-fields.h"
#include "lib/client/connection.h"

struct reader {
    bool (*each)(void *context, const struct fanfold_accounting_record *record);
    void *context;
    bool stopped;
};

static void read_row(void *context, struct message *row)
{
    struct reader *reader = context;
    g_autoptr(FanfoldPool) pool = fanfold_pool_new();

    reader->stopped =
        reader->stopped ||
        !reader->each(reader->context, fields_get(row, accounting_members,
                                                  sizeof(struct fanfold_accounting_record), pool));
}

enum fanfold_result
fanfold_list_accounting(struct fanfold *client, const struct fanfold_accounting_filter *filter,
                        bool (*each)(void *context, const struct fanfold_accounting_record *record),
                        void *context)
{
    g_autoptr(Message) request = message_new("accounting");
    g_autoptr(GError) error = NULL;
    struct fanfold_accounting_filter known;

    if (!fields_copy_sized(&known, sizeof known, filter, &error))
        return error_result(error);
    message_add_number(request, "since", known.since);
    message_add_number(request, "until", known.until);
    message_add_text(request, "printer", known.printer);
    message_add_text(request, "owner", known.owner);
    message_add_text(request, "job_id", known.job_id);
    message_add_text(request, "job_name", known.job_name);

    g_autoptr(Message) reply =
        connection_ask(client, request, read_row, &(struct reader){each, context}, &error);
    return error_result(error);
}
