/* In-stream data on the spool. */
#include "spool/jcl/jobs/sysin.h"

#include "lib/carriage.h"
#include "spool/jcl/language/scanner.h"
#include "spool/queue/writer.h"

#define DESCRIPTOR_BYTES 4

struct sysin {
    struct writer *writer;
    bool ebcdic; /* and kept so; all else is kept as UTF-8 */
    size_t least_length;

    size_t shortest, longest;
    uint64_t records;
    bool not_asa, has_single_space;
    bool not_machine, has_control_byte;
};

struct sysin *sysin_open(struct spool *spool, int64_t job, const char *stepname, const char *ddname,
                         const struct codepage *codepage, bool cards, GError **error)
{
    g_autoptr(FanfoldAttrs) attrs = fanfold_attrs_new();
    bool ebcdic = codepage_is_ebcdic(codepage);

    /* A name that is wrong is left out here, and reported by the converter. */
    fanfold_attrs_set(attrs, "DDNAME", "SYSIN");
    fanfold_attrs_set(attrs, "DDNAME", ddname);
    fanfold_attrs_set(attrs, "STEPNAME", stepname);
    if (ebcdic)
        fanfold_attrs_set(attrs, "ENCODING", codepage_name(codepage));

    struct writer *writer = writer_open(spool, job, attrs, WRITER_INPUT, error);
    if (!writer)
        return NULL;

    struct sysin *sysin = g_new(struct sysin, 1);
    *sysin = (struct sysin){writer, ebcdic, cards ? CARD_WIDTH : 0, .shortest = SIZE_MAX};
    return sysin;
}

void sysin_free(struct sysin *sysin)
{
    g_clear_pointer(&sysin->writer, writer_free);
    g_free(sysin);
}

/* Column 1 is taken for carriage control only on strong evidence, since it is then not printed:
 * the data starts with an eject, and has both single spacing and nothing that is no code. */
static void study_control(struct sysin *sysin, const uint8_t *data, size_t length, char first)
{
    sysin->not_asa |= sysin->records == 0 ? first != '1' : first && !strchr(" 01-+", first);
    sysin->has_single_space |= first == ' ';
    sysin->not_machine |= !sysin->ebcdic || length == 0 || !carriage_is_machine(data[0]);
    sysin->has_control_byte |= length > 0 && data[0] < 0x40;
}

bool sysin_put(struct sysin *sysin, const uint8_t *data, size_t length, const GString *text,
               GError **error)
{
    size_t columns = MAX(length, sysin->least_length);

    if (columns > sysin->least_length && !sysin->ebcdic)
        columns = MAX((size_t)g_utf8_strlen(text->str, (gssize)text->len), sysin->least_length);
    sysin->shortest = MIN(sysin->shortest, columns);
    sysin->longest = MAX(sysin->longest, columns);
    study_control(sysin, data, length, text->str[0]);
    sysin->records++;
    return sysin->ebcdic ? writer_put(sysin->writer, data, length, error)
                         : writer_put(sysin->writer, text->str, text->len, error);
}

bool sysin_close(struct sysin *sysin, GError **error)
{
    g_autoptr(Sysin) closing = sysin;
    g_autoptr(FanfoldAttrs) attrs = fanfold_attrs_new();
    bool fixed = sysin->shortest >= sysin->longest;
    bool asa = !sysin->not_asa && sysin->has_single_space;
    bool machine = !sysin->not_machine && sysin->has_control_byte;
    g_autofree char *recfm = g_strconcat(fixed ? "F" : "V", asa ? "A" : machine ? "M" : "", NULL);
    g_autofree char *lrecl = g_strdup_printf(
        "%zu", sysin->longest == 0 ? CARD_WIDTH : sysin->longest + (fixed ? 0 : DESCRIPTOR_BYTES));

    fanfold_attrs_set(attrs, "RECFM", recfm);
    fanfold_attrs_set(attrs, "LRECL", lrecl);
    fanfold_attrs_set(attrs, "CC", asa ? "ASA" : machine ? "MACHINE" : "NONE");
    return writer_describe(sysin->writer, attrs, error) &&
           writer_close(g_steal_pointer(&sysin->writer), 0, error);
}
