/* The journal is a key file, replaced whole. If it is lost, pages may repeat, but none is lost. */
#include "drivers/feeder/journal.h"

/* Groups that another printer finished are never ended here, so the oldest make room. */
#define MOST_GROUPS 256

#define JOB "job"
#define PRINTER "printer"
#define STACKED "stacked"

struct journal {
    char *path, *uri;
    GKeyFile *keys;
};

void receipt_free(struct receipt *receipt)
{
    g_free(receipt->token);
    g_free(receipt->name);
    g_free(receipt->owner);
    g_free(receipt);
}

struct journal *journal_open(const char *folder, const char *uri)
{
    struct journal *journal = g_new(struct journal, 1);

    journal->path = g_build_filename(folder, "sent", NULL);
    journal->uri = g_strdup(uri);
    journal->keys = g_key_file_new();
    g_key_file_load_from_file(journal->keys, journal->path, G_KEY_FILE_NONE, NULL);

    g_autofree char *was = g_key_file_get_string(journal->keys, JOB, "uri", NULL);
    if (g_strcmp0(was, uri) != 0)
        journal_set_receipt(journal, NULL);
    return journal;
}

void journal_free(struct journal *journal)
{
    g_key_file_unref(journal->keys);
    g_free(journal->path);
    g_free(journal->uri);
    g_free(journal);
}

struct receipt *journal_receipt(struct journal *journal)
{
    GKeyFile *keys = journal->keys;
    struct receipt *receipt = g_new(struct receipt, 1);

    *receipt = (struct receipt){
        .token = g_key_file_get_string(keys, JOB, "token", NULL),
        .first = g_key_file_get_uint64(keys, JOB, "first", NULL),
        .pages = g_key_file_get_integer(keys, JOB, "pages", NULL),
        .name = g_key_file_get_string(keys, JOB, "name", NULL),
        .owner = g_key_file_get_string(keys, JOB, "owner", NULL),
        .id = g_key_file_get_integer(keys, JOB, "id", NULL),
        .made = g_key_file_get_int64(keys, JOB, "made", NULL),
        .whole = g_key_file_get_boolean(keys, JOB, "whole", NULL),
        .accepted = g_key_file_get_boolean(keys, JOB, "accepted", NULL),
        .abandoned = g_key_file_get_boolean(keys, JOB, "abandoned", NULL),
    };
    if (!receipt->token || !receipt->name || !receipt->owner || receipt->first == 0)
        g_clear_pointer(&receipt, receipt_free);
    return receipt;
}

void journal_set_receipt(struct journal *journal, const struct receipt *receipt)
{
    GKeyFile *keys = journal->keys;

    g_key_file_remove_group(keys, JOB, NULL);
    if (!receipt)
        return;
    g_key_file_set_string(keys, JOB, "uri", journal->uri);
    g_key_file_set_string(keys, JOB, "token", receipt->token);
    g_key_file_set_uint64(keys, JOB, "first", receipt->first);
    g_key_file_set_integer(keys, JOB, "pages", (int)receipt->pages);
    g_key_file_set_string(keys, JOB, "name", receipt->name);
    g_key_file_set_string(keys, JOB, "owner", receipt->owner);
    g_key_file_set_integer(keys, JOB, "id", receipt->id);
    g_key_file_set_int64(keys, JOB, "made", receipt->made);
    g_key_file_set_boolean(keys, JOB, "whole", receipt->whole);
    g_key_file_set_boolean(keys, JOB, "accepted", receipt->accepted);
    g_key_file_set_boolean(keys, JOB, "abandoned", receipt->abandoned);
}

uint64_t journal_stacked(struct journal *journal, const char *token)
{
    return g_key_file_get_uint64(journal->keys, STACKED, token, NULL);
}

void journal_set_stacked(struct journal *journal, const char *token, uint64_t pages)
{
    size_t count = 0;

    g_key_file_remove_key(journal->keys, STACKED, token, NULL);
    if (pages == 0)
        return;
    g_key_file_set_uint64(journal->keys, STACKED, token, pages);

    g_auto(GStrv) tokens = g_key_file_get_keys(journal->keys, STACKED, &count, NULL);
    if (count > MOST_GROUPS)
        g_key_file_remove_key(journal->keys, STACKED, tokens[0], NULL);
}

bool journal_is_torn(struct journal *journal)
{
    return g_key_file_get_boolean(journal->keys, PRINTER, "torn", NULL);
}

void journal_set_torn(struct journal *journal, bool torn)
{
    g_key_file_set_boolean(journal->keys, PRINTER, "torn", torn);
}

char *journal_text(struct journal *journal)
{
    return g_key_file_to_data(journal->keys, NULL, NULL);
}

bool journal_write(const struct journal *journal, const char *text, GError **error)
{
    g_autoptr(GError) cause = NULL;

    if (!g_file_set_contents_full(journal->path, text, -1,
                                  G_FILE_SET_CONTENTS_CONSISTENT | G_FILE_SET_CONTENTS_DURABLE,
                                  0600, &cause))
        return fail(error, FANFOLD_NO_SPACE, "%s", cause->message);
    return true;
}
