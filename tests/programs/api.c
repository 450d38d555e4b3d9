/* The public calls against a running server, whose spool FANFOLD_SPOOL names. It has no printer.
 * The argument is the test to run. */
#include <fanfold/fanfold.h>
#include <glib.h>
#include <poll.h>
#include <string.h>
#include <unistd.h>

#include "tests/unit/unit.h"

#define OK(call) assert_string_equal((call) == FANFOLD_OK ? "" : fanfold_error_message(), "")
#define FILTER(...) (&(struct fanfold_filter){sizeof(struct fanfold_filter), __VA_ARGS__})
#define REQUEST(...)                                                                               \
    (&(struct fanfold_browse_request){sizeof(struct fanfold_browse_request), __VA_ARGS__})

static struct fanfold *client;
static GPtrArray *made_attrs;

/* From "CLASS=A CC=ASA". It lasts to the end. */
static struct fanfold_attrs *attrs_of(const char *text)
{
    g_auto(GStrv) words = g_strsplit_set(text, " =", -1);
    struct fanfold_attrs *attrs = fanfold_attrs_new();

    for (size_t i = 0; words[i]; i += 2)
        OK(fanfold_attrs_set(attrs, words[i], words[i + 1]));
    g_ptr_array_add(made_attrs, attrs);
    return attrs;
}

static struct fanfold_job *begin(const char *attrs)
{
    struct fanfold_job *job;

    OK(fanfold_job_begin(client, attrs_of(attrs), &job));
    return job;
}

static void put(struct fanfold_sysout *sysout, const char *records)
{
    g_auto(GStrv) each = g_strsplit(records, "|", -1);

    for (size_t i = 0; each[i]; i++)
        OK(fanfold_sysout_put(sysout, each[i], strlen(each[i])));
}

static struct fanfold_token add(struct fanfold_job *job, const char *attrs, const char *records)
{
    struct fanfold_sysout *sysout;

    OK(fanfold_sysout_open(job, attrs_of(attrs), &sysout));

    const struct fanfold_token token = *fanfold_sysout_token(sysout);
    put(sysout, records);
    OK(fanfold_sysout_close(sysout));
    return token;
}

static struct fanfold_token spool(const char *attrs, const char *records)
{
    struct fanfold_job *job = begin(attrs);
    const struct fanfold_token token = add(job, "", records);

    OK(fanfold_job_end(job));
    return token;
}

static struct fanfold_browse *open_browse(const struct fanfold_browse_request *request)
{
    struct fanfold_browse *browse;

    OK(fanfold_browse_open(client, request, &browse));
    return browse;
}

static const struct fanfold_record *expect(struct fanfold_browse *browse, const char *text)
{
    const struct fanfold_record *record;

    OK(fanfold_browse_get(browse, &record));

    g_autofree char *found = g_strndup(record->data, record->length);
    assert_string_equal(found, text);
    return record;
}

static void expect_all(const struct fanfold_browse_request *request, const char *records)
{
    struct fanfold_browse *browse = open_browse(request);
    g_auto(GStrv) each = g_strsplit(records, "|", -1);
    const struct fanfold_record *record;

    for (size_t i = 0; each[i]; i++)
        expect(browse, each[i]);
    assert_int_equal(fanfold_browse_get(browse, &record), FANFOLD_END);
    fanfold_browse_close(browse);
}

static bool sum_up(void *text, const struct fanfold_job_status *job)
{
    g_string_append_printf(text, "%s", job->name);
    for (size_t i = 0; i < job->group_count; i++)
        g_string_append_printf(text, ":%s/%s", job->groups[i]->sysout_class, job->groups[i]->state);
    for (size_t i = 0; i < job->dataset_count; i++)
        g_string_append_printf(text, ",%s", job->datasets[i]->ddname);
    g_string_append_c(text, ' ');
    return true;
}

static void expect_jobs(const struct fanfold_filter *filter, unsigned detail, const char *summary)
{
    g_autoptr(GString) text = g_string_new(NULL);

    OK(fanfold_list_jobs(client, filter, detail, sum_up, text));
    assert_string_equal(g_strchomp(text->str), summary);
}

static void expect_selected(struct fanfold_selector *selector, const struct fanfold_filter *filter,
                            unsigned flags, const char *summary)
{
    g_autoptr(GString) text = g_string_new(NULL);
    const struct fanfold_job_status *job;

    assert_int_equal(fanfold_selector_next(selector, filter, flags, 0, &job),
                     *summary ? FANFOLD_OK : FANFOLD_PENDING);
    if (job)
        sum_up(text, job);
    assert_string_equal(g_strchomp(text->str), summary);
}

static bool is_readable(int fd, int timeout)
{
    return poll(&(struct pollfd){fd, POLLIN}, 1, timeout) == 1;
}

static void carriage_control(void **state)
{
    const unsigned asa = FANFOLD_BROWSE_ASA, machine = FANFOLD_BROWSE_MACHINE;
    const struct fanfold_token with_asa = spool("RECFM=FBA ENCODING=037", "\xf1\xc1\x40");
    const struct fanfold_token with_machine = spool("CC=MACHINE", "\x11X");
    const struct fanfold_token with_none = spool("ENCODING=037", "\xc1");

    expect_all(REQUEST(&with_asa), "\xc1\x40");
    expect_all(REQUEST(&with_asa, .flags = asa | machine), "\xf1\xc1\x40");
    expect_all(REQUEST(&with_asa, .flags = asa | FANFOLD_BROWSE_UTF8), "1A");
    expect_all(REQUEST(&with_machine, .flags = machine), "\x11X");
    expect_all(REQUEST(&with_none, .flags = asa), "\x40\xc1");
    expect_all(REQUEST(&with_none, .flags = machine), "\x09\xc1");
    expect_all(REQUEST(&with_none, .flags = asa | machine), "\x09\xc1");
}

static void pointing(void **state)
{
    struct fanfold_job *job = begin("CC=ASA SEGMENT=1 DDNAME=PARTS");
    g_autofree char *id = g_strdup(fanfold_job_id(job));
    const struct fanfold_record *record;

    add(job, "", "1a| b|1c| d|1e");
    OK(fanfold_job_end(job));

    struct fanfold_browse *browse = open_browse(REQUEST(.job_id = id, .ddname = "parts"));
    OK(fanfold_browse_point(browse, FANFOLD_POINT_RECORD, 4));
    record = expect(browse, "d");
    assert_int_equal(record->number * 100 + record->dataset_number * 10 + record->dataset_record,
                     422);

    const int64_t mark = (int64_t)record->mark, time_of_d = record->time;
    const struct {
        enum fanfold_point how;
        int64_t value;
        const char *text;
    } steps[] = {
        {FANFOLD_POINT_RELATIVE, -2, "b"},
        {FANFOLD_POINT_RELATIVE, -9, "a"},
        {FANFOLD_POINT_MARK, mark, "d"},
        {FANFOLD_POINT_RELATIVE, 9, "e"},
        {FANFOLD_POINT_ABSOLUTE, 3, "c"},
        {FANFOLD_POINT_ABSOLUTE, 99, "e"},
        {FANFOLD_POINT_PREVIOUS_TIME, time_of_d, "d"},
        {FANFOLD_POINT_TIME, 1, "a"},
        {FANFOLD_POINT_NEXT_TIME, 1, "b"},
        {FANFOLD_POINT_TIME, time_of_d + 1, "e"},
        {FANFOLD_POINT_TIME, INT64_MAX, "e"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(steps); i++) {
        OK(fanfold_browse_point(browse, steps[i].how, steps[i].value));
        expect(browse, steps[i].text);
    }
    assert_int_equal(fanfold_browse_feedback(fanfold_browse_get(browse, &record)), 0x080204);
    assert_int_equal(fanfold_browse_feedback(fanfold_browse_point(browse, FANFOLD_POINT_RECORD, 7)),
                     0x080210);
    assert_int_equal(fanfold_browse_get(browse, &record), FANFOLD_NOT_FOUND);
    assert_int_equal(fanfold_browse_feedback(fanfold_browse_point(browse, 99, 1)), 0x080220);
    fanfold_browse_close(browse);
}

static void reading_what_is_being_written(void **state)
{
    struct fanfold_job *job = begin("JOBNAME=SYSOUT");
    g_autofree char *purge = g_strconcat("$P ", fanfold_job_id(job), NULL);
    struct fanfold_sysout *sysout;
    const struct fanfold_record *record;

    OK(fanfold_sysout_open(job, NULL, &sysout));

    const struct fanfold_token token = *fanfold_sysout_token(sysout);
    struct fanfold_browse *browse = open_browse(REQUEST(&token));
    assert_int_equal(fanfold_browse_get(browse, &record), FANFOLD_PENDING);
    OK(fanfold_browse_get_async(browse));
    assert_int_equal(fanfold_browse_check(browse, 0, &record), FANFOLD_PENDING);
    put(sysout, "one");
    assert_true(is_readable(fanfold_browse_fd(browse), 60000));
    OK(fanfold_browse_check(browse, -1, &record));
    assert_memory_equal(record->data, "one", 3);
    expect_jobs(FILTER(.state = "active"), FANFOLD_STATUS_DATASETS, "SYSOUT,SYSPRINT");

    put(sysout, "two");
    OK(fanfold_job_end(job));
    OK(fanfold_command(client, purge, NULL, NULL));
    expect(browse, "two");
    assert_int_equal(fanfold_browse_get(browse, &record), FANFOLD_END);
    fanfold_browse_close(browse);
    assert_int_equal(fanfold_browse_open(client, REQUEST(&token), &browse), FANFOLD_NOT_FOUND);
}

static void tokens_and_status(void **state)
{
    struct fanfold_job *job = begin("JOBNAME=PAY1");
    const struct fanfold_token whole = *fanfold_job_token(job);
    const struct fanfold_token first = add(job, "DDNAME=ONE", "1"),
                               second = add(job, "DDNAME=TWO CLASS=B HOLD=YES", "2");

    OK(fanfold_job_end(job));

    const struct fanfold_token other = spool("JOBNAME=BILL DEST=FAR", "3");
    assert_true(fanfold_token_is_job(&whole) && !fanfold_token_is_job(&first));
    assert_true(fanfold_token_compare(&first, &second) < 0 &&
                fanfold_token_compare(&other, &second) > 0);
    assert_int_equal(fanfold_token_compare_jobs(&whole, &second), 0);
    assert_int_not_equal(fanfold_token_compare_jobs(&whole, &other), 0);
    expect_all(REQUEST(&whole), "1|2");
    expect_jobs(NULL, 0, "PAY1 BILL");
    expect_jobs(FILTER(.job_name = "x,p?y*"), FANFOLD_STATUS_GROUPS, "PAY1:A/READY:B/HELD");
    expect_jobs(FILTER(.group_state = "HELD"), FANFOLD_STATUS_DATASETS, "PAY1,TWO");
    expect_jobs(FILTER(.token = &first), FANFOLD_STATUS_DATASETS, "PAY1,ONE");
    expect_jobs(FILTER(.dest = "FAR"), 0, "BILL");
    expect_jobs(FILTER(.type = "STC"), 0, "");
}

static void selecting(void **state)
{
    struct fanfold_selector *selector, *rival;

    spool("JOBNAME=OLD CLASS=A", "1");
    spool("JOBNAME=NEW CLASS=B OUTDISP=KEEP", "2");
    spool("JOBNAME=URGENT CLASS=A PRTY=200", "3");
    OK(fanfold_selector_open(client, "ONE", &selector));
    OK(fanfold_selector_open(client, "TWO", &rival));

    expect_selected(selector, FILTER(.sysout_class = "B,A"), 0, "NEW:B/SELECTED,SYSPRINT");
    expect_selected(rival, FILTER(.job_name = "NEW"), FANFOLD_SELECT_HELD, "");
    OK(fanfold_selector_dispose(selector, FANFOLD_DISPOSE_DONE, NULL, NULL));
    expect_selected(selector, NULL, 0, "URGENT:A/SELECTED,SYSPRINT");
    OK(fanfold_selector_dispose(selector, FANFOLD_DISPOSE_KEEP, attrs_of("CLASS=C FORMS=RED"),
                                NULL));
    expect_selected(selector, NULL, 0, "OLD:A/SELECTED,SYSPRINT");
    assert_int_equal(
        fanfold_selector_dispose(selector, FANFOLD_DISPOSE_KEEP, attrs_of("CC=ASA"), NULL),
        FANFOLD_INVALID);
    OK(fanfold_selector_dispose(selector, FANFOLD_DISPOSE_HOLD, NULL, NULL));
    expect_selected(selector, NULL, 0, "");
    expect_jobs(NULL, FANFOLD_STATUS_GROUPS, "OLD:A/HELD NEW:B/HELD URGENT:C/READY");

    expect_selected(rival, FILTER(.forms = "RED"), 0, "URGENT:C/SELECTED,SYSPRINT");
    OK(fanfold_selector_dispose(rival, FANFOLD_DISPOSE_PURGE, NULL, NULL));
    expect_selected(rival, FILTER(.job_name = "NEW"), FANFOLD_SELECT_HELD,
                    "NEW:B/SELECTED,SYSPRINT");
    OK(fanfold_selector_dispose(rival, FANFOLD_DISPOSE_RELEASE, NULL, NULL));
    assert_true(is_readable(fanfold_selector_fd(selector), 60000));
    expect_selected(selector, NULL, 0, "NEW:B/SELECTED,SYSPRINT");
    fanfold_selector_close(selector);
    fanfold_selector_close(rival);
    expect_jobs(NULL, FANFOLD_STATUS_GROUPS, "OLD:A/HELD NEW:B/READY");
}

static void selecting_by_token_and_quietly(void **state)
{
    struct fanfold_job *job = begin("JOBNAME=PAIR");
    const struct fanfold_token first = add(job, "DDNAME=ONE", "1"),
                               second = add(job, "DDNAME=TWO", "2");
    const enum fanfold_event_kind kinds[] = {FANFOLD_EVENT_SELECTED, FANFOLD_EVENT_PROCESSED,
                                             FANFOLD_EVENT_PURGED};
    struct fanfold_selector *selector;
    struct fanfold_listener *listener;
    const struct fanfold_event *event;

    OK(fanfold_job_end(job));
    OK(fanfold_selector_open(client, "ONE", &selector));
    OK(fanfold_listener_open(client, FANFOLD_LISTEN_OUTPUT, &listener));
    expect_selected(selector, FILTER(.token = &first), FANFOLD_SELECT_BROWSE, "PAIR:A/READY,ONE");
    OK(fanfold_selector_dispose(selector, FANFOLD_DISPOSE_KEEP, NULL, NULL));
    expect_selected(selector, FILTER(.token = &second), 0, "PAIR:A/SELECTED,TWO");
    OK(fanfold_selector_dispose(selector, FANFOLD_DISPOSE_DONE, NULL, NULL));
    for (size_t i = 0; i < G_N_ELEMENTS(kinds); i++) {
        OK(fanfold_listener_next(listener, 60000, &event));
        assert_int_equal(event->kind, kinds[i]);
        assert_int_equal(fanfold_token_compare(event->token, &second), 0);
    }
    expect_jobs(NULL, FANFOLD_STATUS_GROUPS | FANFOLD_STATUS_DATASETS, "PAIR:A/READY,ONE");
    fanfold_listener_close(listener);
    fanfold_selector_close(selector);
}

static void selecting_data_set_by_data_set(void **state)
{
    const unsigned kinds[] = {FANFOLD_SELECT_DATASET, FANFOLD_SELECT_DATASET | FANFOLD_SELECT_HELD};

    for (size_t i = 0; i < G_N_ELEMENTS(kinds); i++) {
        struct fanfold_job *job = begin("JOBNAME=TRIO");
        g_autofree char *purge = g_strconcat("$P ", fanfold_job_id(job), NULL);
        struct fanfold_selector *selector;

        add(job, "DDNAME=ONE", "1");
        add(job, "DDNAME=TWO", "2");
        add(job, "DDNAME=THREE", "3");
        OK(fanfold_job_end(job));
        OK(fanfold_selector_open(client, "ONE", &selector));
        expect_selected(selector, NULL, kinds[i], "TRIO:A/SELECTED,ONE");
        OK(fanfold_selector_dispose(selector, FANFOLD_DISPOSE_KEEP, attrs_of("CLASS=B"), NULL));
        expect_selected(selector, NULL, kinds[i], "TRIO:A/SELECTED,TWO");
        OK(fanfold_selector_dispose(selector, FANFOLD_DISPOSE_DONE, NULL, NULL));
        expect_selected(selector, NULL, kinds[i], "TRIO:A/SELECTED,THREE");
        OK(fanfold_selector_dispose(selector, FANFOLD_DISPOSE_HOLD, NULL, NULL));
        expect_selected(selector, NULL, kinds[i], "");
        fanfold_selector_close(selector);
        expect_jobs(FILTER(.sysout_class = "B"), FANFOLD_STATUS_DATASETS, "TRIO,ONE");
        expect_jobs(FILTER(.group_state = "HELD"), FANFOLD_STATUS_DATASETS, "TRIO,THREE");
        OK(fanfold_command(client, purge, NULL, NULL));
    }
}

static void use_client(void *result, const char *line)
{
    *(enum fanfold_result *)result = fanfold_command(client, "$D JQ", NULL, NULL);
}

static void wrong_calls_are_refused(void **state)
{
    struct {
        struct fanfold_filter known;
        const char *added;
    } later = {{sizeof later, .job_name = "MINE"}};
    enum fanfold_result inner = FANFOLD_OK;
    const struct fanfold_job_status *job;
    struct fanfold_selector *selector;

    spool("JOBNAME=MINE", "1");
    spool("JOBNAME=OTHER", "2");
    expect_jobs(&later.known, 0, "MINE");
    later.added = "set";
    OK(fanfold_selector_open(client, "ONE", &selector));
    assert_int_equal(fanfold_selector_next(selector, &later.known, 0, 0, &job), FANFOLD_INVALID);
    assert_int_equal(
        fanfold_selector_next(selector, &(struct fanfold_filter){.job_name = "NONE"}, 0, 0, &job),
        FANFOLD_INVALID);
    assert_int_equal(fanfold_selector_next(selector, NULL, 1U << 20, 0, &job), FANFOLD_INVALID);
    fanfold_selector_close(selector);
    OK(fanfold_command(client, "$D JQ", use_client, &inner));
    assert_int_equal(inner, FANFOLD_INVALID);

    struct fanfold_listener *deaf;
    assert_int_equal(fanfold_listener_open(client, 0, &deaf), FANFOLD_INVALID);
}

static void a_slow_listener(void **state)
{
    const uint64_t outputs = 100, changes = 100;
    struct fanfold_job *job = begin("");
    g_autofree char *change = g_strdup_printf("$TO %s,PRTY=7", fanfold_job_id(job));
    struct fanfold_listener *listener;
    const struct fanfold_event *event;
    uint64_t heard = 0, missed = 0;

    for (uint64_t i = 0; i < outputs; i++)
        add(job, "", "x");
    OK(fanfold_job_end(job));
    OK(fanfold_listener_open(client, FANFOLD_LISTEN_OUTPUT, &listener));
    for (uint64_t i = 0; i < changes; i++)
        OK(fanfold_command(client, change, NULL, NULL));
    while (heard + missed < outputs * changes) {
        OK(fanfold_listener_next(listener, 60000, &event));
        heard += event->kind == FANFOLD_EVENT_CHANGED;
        missed += event->missed;
    }
    assert_true(missed > 0 && heard + missed == outputs * changes);
    fanfold_listener_close(listener);
}

static void spinning_and_limits(void **state)
{
    struct fanfold_job *job = begin("JOBNAME=LONG");
    struct fanfold_sysout *spun, *limited;

    OK(fanfold_sysout_open(job, attrs_of("DDNAME=SPUN"), &spun));
    OK(fanfold_sysout_open(job, attrs_of("DDNAME=SHORT OUTLIM=2"), &limited));

    const struct fanfold_token token = *fanfold_sysout_token(limited);
    put(spun, "early");
    OK(fanfold_sysout_spin(spun));
    expect_jobs(FILTER(.state = "ACTIVE", .group_state = "READY"), FANFOLD_STATUS_DATASETS,
                "LONG,SPUN");
    put(limited, "1|2");

    const enum fanfold_result result = fanfold_sysout_put(limited, "3", 1);
    assert_int_equal(result == FANFOLD_OK ? fanfold_sysout_sync(limited) : result, FANFOLD_LIMIT);

    struct fanfold_browse *browse = open_browse(REQUEST(&token));
    expect(browse, "1");
    expect(browse, "2");
    fanfold_browse_close(browse);
    fanfold_job_discard(job);
    expect_jobs(NULL, FANFOLD_STATUS_DATASETS, "LONG,SPUN");
}

static void a_failed_end_keeps_what_was_spun(void **state)
{
    struct fanfold_job *job = begin("JOBNAME=LONG");
    struct fanfold_sysout *spun, *limited;

    OK(fanfold_sysout_open(job, attrs_of("DDNAME=SPUN"), &spun));
    OK(fanfold_sysout_open(job, attrs_of("DDNAME=SHORT OUTLIM=1"), &limited));
    put(spun, "early");
    OK(fanfold_sysout_spin(spun));
    put(limited, "1");
    fanfold_sysout_put(limited, "2", 1);
    assert_int_equal(fanfold_job_end(job), FANFOLD_LIMIT);
    expect_jobs(NULL, FANFOLD_STATUS_DATASETS, "LONG,SPUN");
}

static void giving_back_is_announced(void **state)
{
    const struct {
        enum fanfold_disposition disposition;
        enum fanfold_event_kind kind;
    } cases[] = {
        {FANFOLD_DISPOSE_KEEP, FANFOLD_EVENT_NOT_PROCESSED},
        {FANFOLD_DISPOSE_HOLD, FANFOLD_EVENT_NOT_PROCESSED_HELD},
        {FANFOLD_DISPOSE_FAILED, FANFOLD_EVENT_ERROR},
        {FANFOLD_DISPOSE_PURGE, FANFOLD_EVENT_PURGED},
    };
    struct fanfold_selector *selector;
    struct fanfold_listener *listener;
    const struct fanfold_event *event;

    OK(fanfold_selector_open(client, "ONE", &selector));
    OK(fanfold_listener_open(client, FANFOLD_LISTEN_OUTPUT, &listener));
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        const struct fanfold_token token = spool("JOBNAME=ANY", "1");

        expect_selected(selector, FILTER(.token = &token), 0, "ANY:A/SELECTED,SYSPRINT");
        OK(fanfold_selector_dispose(selector, cases[i].disposition, NULL, "why"));
        do
            OK(fanfold_listener_next(listener, 60000, &event));
        while (event->kind <= FANFOLD_EVENT_SELECTED);
        assert_int_equal(event->kind, cases[i].kind);
        assert_int_equal(fanfold_token_compare(event->token, &token), 0);
    }
    fanfold_listener_close(listener);
    fanfold_selector_close(selector);
}

static void *write_and_read(void *number)
{
    g_autofree char *text = g_strdup_printf("thread %d", GPOINTER_TO_INT(number));
    struct fanfold_sysout *sysout;
    struct fanfold_job *job;

    OK(fanfold_job_begin(client, NULL, &job));
    OK(fanfold_sysout_open(job, NULL, &sysout));

    const struct fanfold_token token = *fanfold_sysout_token(sysout);
    put(sysout, text);
    OK(fanfold_job_end(job));
    expect_all(REQUEST(&token), text);
    return NULL;
}

static void many_threads(void **state)
{
    GThread *threads[32];

    for (size_t i = 0; i < G_N_ELEMENTS(threads); i++)
        threads[i] = g_thread_new(NULL, write_and_read, GSIZE_TO_POINTER(i));
    for (size_t i = 0; i < G_N_ELEMENTS(threads); i++)
        g_thread_join(threads[i]);
}

/* For the caller to check: it ends with the selection standing. */
static void dying_while_selecting(void **state)
{
    struct fanfold_selector *selector;

    spool("JOBNAME=KEPT", "1");
    OK(fanfold_selector_open(client, "ONE", &selector));
    expect_selected(selector, NULL, 0, "KEPT:A/SELECTED,SYSPRINT");
    _exit(0);
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(carriage_control),
        cmocka_unit_test(pointing),
        cmocka_unit_test(reading_what_is_being_written),
        cmocka_unit_test(tokens_and_status),
        cmocka_unit_test(selecting),
        cmocka_unit_test(selecting_by_token_and_quietly),
        cmocka_unit_test(selecting_data_set_by_data_set),
        cmocka_unit_test(wrong_calls_are_refused),
        cmocka_unit_test(a_slow_listener),
        cmocka_unit_test(spinning_and_limits),
        cmocka_unit_test(a_failed_end_keeps_what_was_spun),
        cmocka_unit_test(giving_back_is_announced),
        cmocka_unit_test(many_threads),
        cmocka_unit_test(dying_while_selecting),
    };

    if (argc != 2 || fanfold_connect(NULL, &client) != FANFOLD_OK)
        return 1;
    made_attrs = g_ptr_array_new_with_free_func((GDestroyNotify)fanfold_attrs_free);
    cmocka_set_test_filter(argv[1]);

    const int failures = cmocka_run_group_tests(tests, NULL, NULL);
    g_ptr_array_unref(made_attrs);
    fanfold_disconnect(client);
    return failures;
}
