#include "lib/split/splitter.h"

#include "lib/carriage.h"

#define MOST_HELD_LINES 256
#define MOST_HELD_BYTES (256 * 1024)

/* A header or a trailer, once a line of it has been seen. */
struct mark {
    const struct separator_kind *kind;
    struct fanfold_attrs *facts;
};

struct page {
    struct mark start, end;
    bool inked;  /* it has text */
    bool placed; /* its header has been given its job */
};

struct open_job {
    /* `facts` is NULL if no job is open, and `kind` if no separator opened it. */
    struct mark header;
    unsigned pages;    /* before this one */
    bool after_header; /* the last of them was a header */
    bool trailer_seen;
};

struct splitter {
    const struct separators *separators;
    struct carriage *carriage;
    struct splitter_sink sink;
    void *context;

    GByteArray *held;
    size_t ends[MOST_HELD_LINES];
    size_t count;
    struct page page;
    struct open_job job;
};

struct splitter *splitter_new(const struct separators *separators,
                              const struct fanfold_attrs *attrs, const struct splitter_sink *sink,
                              void *context, GError **error)
{
    struct carriage *carriage = carriage_new(attrs, error);
    if (!carriage)
        return NULL;

    struct splitter *splitter = g_new0(struct splitter, 1);
    splitter->separators = separators;
    splitter->carriage = carriage;
    splitter->sink = *sink;
    splitter->context = context;
    splitter->held = g_byte_array_sized_new(MOST_HELD_BYTES);
    return splitter;
}

static void clear_page(struct page *page)
{
    fanfold_attrs_free(page->start.facts);
    fanfold_attrs_free(page->end.facts);
    *page = (struct page){0};
}

void splitter_free(struct splitter *splitter)
{
    if (!splitter)
        return;
    clear_page(&splitter->page);
    fanfold_attrs_free(splitter->job.header.facts);
    g_byte_array_unref(splitter->held);
    carriage_free(splitter->carriage);
    g_free(splitter);
}

/* How many of the job's name and id both have; -1 if they differ in one. */
static int agreement(const struct fanfold_attrs *facts, const struct fanfold_attrs *others)
{
    static const char *const names[] = {"JOBNAME", "ORIGINID"};
    int same = 0;

    for (size_t i = 0; i < G_N_ELEMENTS(names); i++) {
        const char *one = fanfold_attrs_get(facts, names[i]);
        const char *other = fanfold_attrs_get(others, names[i]);
        if (one && other && !g_str_equal(one, other))
            return -1;
        same += one && other;
    }
    return same;
}

/* A listing may quote another job's trailer. */
static bool page_ends_job(const struct splitter *splitter)
{
    const struct mark *end = &splitter->page.end;

    return end->kind && agreement(end->facts, splitter->job.header.facts) >= 0;
}

static bool header_is_the_jobs(const struct splitter *splitter)
{
    const struct mark *start = &splitter->page.start;
    const struct open_job *job = &splitter->job;

    if (!job->header.kind)
        return job->pages <= start->kind->two_headers;
    return job->header.kind == start->kind && job->after_header && !job->trailer_seen &&
           agreement(start->facts, job->header.facts) >= (start->kind->two_headers ? 0 : 1);
}

static bool end_job(struct splitter *splitter, GError **error)
{
    struct open_job job = splitter->job;
    g_autoptr(FanfoldAttrs) facts = job.header.facts;
    bool whole = job.trailer_seen || !job.header.kind || !job.header.kind->end;

    splitter->job = (struct open_job){0};
    return !facts || splitter->sink.end(splitter->context, facts, whole, error);
}

static size_t count_facts(const struct fanfold_attrs *facts)
{
    size_t count = 0;

    while (fanfold_attrs_name(facts, count))
        count++;
    return count;
}

/* Opens the job that the page belongs to, or tells the open one what the page says of it. */
static bool place_page(struct splitter *splitter, GError **error)
{
    struct page *page = &splitter->page;
    struct mark *header = &splitter->job.header;

    if (page->start.kind && !page->placed) {
        if (!header_is_the_jobs(splitter) && !end_job(splitter, error))
            return false;
        header->kind = page->start.kind;
        page->placed = true;
    }

    bool is_new = !header->facts;
    size_t known = count_facts(header->facts);
    if (is_new)
        header->facts = fanfold_attrs_new();
    if (page->start.kind)
        fanfold_attrs_fill(header->facts, page->start.facts);
    if (page_ends_job(splitter))
        fanfold_attrs_fill(header->facts, page->end.facts);

    if (is_new)
        return splitter->sink.begin(splitter->context, header->facts, error);
    return count_facts(header->facts) == known || !splitter->sink.describe ||
           splitter->sink.describe(splitter->context, header->facts, error);
}

static void drop_held(struct splitter *splitter)
{
    g_byte_array_set_size(splitter->held, 0);
    splitter->count = 0;
}

bool splitter_show_held(const struct splitter *splitter, splitter_put *put, void *context,
                        GError **error)
{
    for (size_t i = 0, start = 0; i < splitter->count; start = splitter->ends[i++])
        if (!put(context, splitter->held->data + start, splitter->ends[i] - start, error))
            return false;
    return true;
}

bool splitter_flush(struct splitter *splitter, GError **error)
{
    /* Paper that moves between jobs is no job. */
    if (splitter->count == 0 || (!splitter->page.inked && !splitter->job.header.facts))
        return true;
    if (!place_page(splitter, error) ||
        !splitter_show_held(splitter, splitter->sink.record, splitter->context, error))
        return false;
    drop_held(splitter);
    return true;
}

/* Without `ejected` the page only seems to end, as where text follows a trailer. */
static bool end_page(struct splitter *splitter, bool ejected, GError **error)
{
    struct open_job *job = &splitter->job;

    if (!splitter_flush(splitter, error))
        return false;
    drop_held(splitter);

    bool ends_job = page_ends_job(splitter);
    if (splitter->page.inked) {
        job->pages++;
        job->after_header = splitter->page.start.kind != NULL;
        job->trailer_seen |= ends_job;
    }
    clear_page(&splitter->page);
    return !(ends_job && ejected) || end_job(splitter, error);
}

bool splitter_eject(struct splitter *splitter, GError **error)
{
    return end_page(splitter, true, error);
}

bool splitter_awaits_trailer(const struct splitter *splitter)
{
    const struct separator_kind *kind = splitter->page.start.kind ?: splitter->job.header.kind;

    return kind && kind->end && !page_ends_job(splitter);
}

bool splitter_finish(struct splitter *splitter, GError **error)
{
    return end_page(splitter, true, error) && end_job(splitter, error);
}

static void note_mark(struct mark *mark, const struct separator_kind *kind,
                      const struct fanfold_attrs *facts)
{
    if (!mark->kind)
        *mark = (struct mark){kind, fanfold_attrs_new()};
    fanfold_attrs_fill(mark->facts, facts);
}

/* Whether the page is over, though no eject has come. */
static bool breaks_page(const struct page *page, enum separator_role role,
                        const struct fanfold_attrs *facts)
{
    if (page->end.kind)
        return role == SEPARATOR_START || (role == SEPARATOR_NONE && page->end.kind->end_is_last);
    return role == SEPARATOR_START && agreement(facts, page->start.facts) < 0;
}

static bool read_line(struct splitter *splitter, const char *text, size_t length, GError **error)
{
    struct page *page = &splitter->page;
    const struct separator_kind *kind = NULL;
    g_autoptr(FanfoldAttrs) facts = NULL;
    enum separator_role role = separators_match(splitter->separators, text, length, &kind, &facts);

    if (breaks_page(page, role, facts) && !end_page(splitter, false, error))
        return false;
    if (role != SEPARATOR_NONE)
        note_mark(role == SEPARATOR_START ? &page->start : &page->end, kind, facts);

    const struct mark *mark = page->end.kind ? &page->end : &page->start;
    if (mark->kind)
        separators_read(mark->kind, text, length, mark->facts);
    page->inked = true;
    return true;
}

/* Without the form feeds and control bytes around it. VM/370 sends a stray byte after an IPL. */
static bool has_ink(struct line_text *text)
{
    if (text->plain)
        return text->length > 0;
    while (text->length > 0 && (uint8_t)text->utf8[0] < ' ') {
        text->utf8++;
        text->length--;
    }
    while (text->length > 0 && (uint8_t)text->utf8[text->length - 1] <= ' ')
        text->length--;
    return text->length > 0 && ((uint8_t)text->utf8[0] < 0x7F ||
                                g_utf8_next_char(text->utf8) < text->utf8 + text->length);
}

static bool hold(struct splitter *splitter, const uint8_t *data, size_t length, GError **error)
{
    g_byte_array_append(splitter->held, data, length);
    splitter->ends[splitter->count++] = splitter->held->len;
    if (splitter->count < MOST_HELD_LINES && splitter->held->len < MOST_HELD_BYTES)
        return true;
    if (!splitter_flush(splitter, error))
        return false;
    drop_held(splitter);
    return true;
}

bool splitter_record(struct splitter *splitter, const uint8_t *data, size_t length, GError **error)
{
    struct line line;
    struct line_text text;

    carriage_split(splitter->carriage, data, length, &line);
    carriage_text(splitter->carriage, &line, &text);

    bool ejects = line.motion.channel == 1;
    if (ejects && line.moves_first && !end_page(splitter, true, error))
        return false;
    if (line.prints && has_ink(&text) && !read_line(splitter, text.utf8, text.length, error))
        return false;
    splitter->page.inked |= line.structured;
    return hold(splitter, data, length, error) &&
           (!ejects || line.moves_first || end_page(splitter, true, error));
}
