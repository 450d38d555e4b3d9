"""The stock FSA across crashes, failing devices and data sets that will not print."""

import pytest

from harness import jes as j, listing, wait_for
from harness.jes import span


@pytest.fixture
def jes(tmp_path):
    yield from j.running(tmp_path)


def crash_at(jes, number, acted):
    """Has the FSS killed at its nth request, before or after JES has acted on it."""
    requests = []

    def spy(message):
        if message["kind"] in ("getds", "chkpt", "relds"):
            requests.append(message)
            if len(requests) == number:
                jes.spy = None
                if acted:
                    getattr(jes, "_" + message["kind"])(message)
                raise j.Crash

    jes.spy = spy


def survive(jes):
    try:
        return jes.finish()
    except j.Crash:
        jes.restart()
        return jes.finish()


@pytest.mark.parametrize("mode, finds, acted", [
    (j.BY_PAGES, "NO", True), (j.BY_PAGES, "YES", True), (j.NEVER, "NO", True),
    (j.BY_PAGES, "YES", False)])
def test_a_crash_at_every_request_leaves_each_page_once(tmp_path, mode, finds, acted):
    wanted = ["START", *span("A", 1, 5) * 2, "B-1", *span("C", 1, 4), "END", *span("D", 1, 2)]
    for number in range(1, 100):
        (tmp_path / str(number)).mkdir()
        for jes in j.running(tmp_path / str(number)):
            jes.start(mode=mode, interval=4, BUFFER=2, PAPERPATH=2, FINDS=finds)
            crash_at(jes, number, acted)
            jes.submit(jes.dataset(listing(5, "A"), COPIES=2), "", listing(1, "B"), listing(4, "C"),
                       separators=True)
            jes.submit(listing(2, "D"))
            assert survive(jes) == wanted, f"after a crash at request {number}"
            assert [path.suffix for path in jes.outdir.iterdir()] == [".txt", ".txt"]
            crashed, jes.spy = not jes.spy, None
        if not crashed:
            break
    assert 12 < number < 99


@pytest.mark.parametrize("mode", [j.BY_PAGES, j.NEVER])
@pytest.mark.parametrize("number", range(1, 9))
def test_a_crash_while_an_interrupt_is_carried_out_loses_no_page(jes, number, mode):
    jes.start(mode=mode, MANUAL="YES", BUFFER=4, PAPERPATH=2, FINDS="YES")
    jes.submit(listing(4, "A"), listing(3, "B"), separators=True)
    jes.feed(3)
    jes.until(lambda: jes.datasets[2].state == "out")
    jes.synch(interrupt=j.INCOMPLETE | j.VALID, flags=j.END_OF_GROUP | j.TRAILER)
    crash_at(jes, number, acted=True)
    labels = survive(jes)
    jes.spy = None
    assert [label for label in labels if "-" in label] == span("A", 1, 4) + span("B", 1, 3)


def test_checkpoints_cover_only_stacked_pages(jes):
    jes.start(interval=5, MANUAL="YES", BUFFER=20, PAPERPATH=3).submit(listing(40))
    jes.feed(7)
    assert not jes.all("chkpt")
    jes.feed(1)
    assert [(m["checkpoint.pages"], m["flags"]) for m in jes.all("chkpt")] == [(5, 0)]


def test_the_data_sets_own_interval_beats_the_printers(jes):
    jes.start(interval=5).submit(jes.dataset(listing(20), CKPTPAGE=8))
    jes.finish()
    assert [m["checkpoint.pages"] for m in jes.all("chkpt", flags=0)] == [8, 16]


def test_checkpoints_by_seconds(jes):
    jes.start(mode=j.BY_SECONDS, interval=1, MANUAL="YES").submit(listing(9))
    jes.feed(4)
    jes.until(lambda: jes.all("chkpt", **{"checkpoint.pages": 4}))


def test_with_checkpoints_off_only_the_end_of_a_group_has_any(jes):
    jes.start(mode=j.NEVER, MANUAL="YES").submit(listing(2, "A"), listing(2, "B"))
    jes.feed(3)
    assert not jes.all("relds")
    jes.restart()
    assert jes.finish() == span("A", 1, 2) + span("B", 1, 2)
    assert [(m["dataset"], m["checkpoint.pages"]) for m in jes.all("chkpt")] == [(2, 2), (1, 2)]


@pytest.mark.parametrize("mode", [j.BY_PAGES, j.NEVER])
def test_a_reposition_is_on_disk_before_another_page_prints(jes, mode):
    jes.start(mode=mode, MANUAL="YES", BUFFER=4, PAPERPATH=3, FINDS="YES").submit(listing(20))
    jes.feed(10)
    jes.synch(move=j.BACKWARD, pages=5)
    jes.feed(6)
    jes.restart()
    assert jes.finish() == span("PAGE", 1, 10) + span("PAGE", 6, 20)


def test_abnormal_stop_checkpoints_and_leaves_the_group_open(jes):
    jes.start(MANUAL="YES", PAPERPATH=2).submit(listing(20), separators=True)
    jes.feed(8)
    assert jes.stop_device(j.ABNORMAL | j.DUMP)["code"] == 0
    assert jes.datasets[1].checkpoint["checkpoint.pages"] == 5
    assert jes.datasets[1].releases[0]["flags"] == j.REQUEUE
    assert "page 7" in jes.log()[-1] and not jes.files()
    jes.restart()
    assert jes.finish() == ["START", *span("PAGE", 1, 20), "END"]
    assert jes.datasets[1].releases[1]["pages"] == 16


def test_a_group_that_the_device_has_lost_starts_again(jes):
    jes.start(MANUAL="YES", interval=1).submit(listing(2, "A"), listing(4, "B"))
    jes.feed(4)
    jes.kill()
    next(jes.outdir.iterdir()).unlink()
    jes.restart()
    assert jes.finish() == span("A", 1, 2) + span("B", 1, 4)
    assert jes.datasets[2].releases[0]["flags"] & j.RESTART_GROUP


def test_a_checkpoint_of_another_product_is_not_trusted(jes):
    dataset = jes.dataset(listing(3))
    dataset.checkpoint = j.prefixed("checkpoint", record_id=4, pages=2, product="PSF", data=b"??")
    jes.start().submit(dataset)
    assert jes.finish() == span("PAGE", 1, 3)


def test_a_failed_device_is_opened_again_and_goes_on_from_the_checkpoint(jes):
    jes.pauses = False
    jes.start(MANUAL="YES", interval=3).submit(listing(9))
    jes.feed(4)
    jes.key("FAIL")
    jes.key("FEED 2")
    jes.until(lambda: jes.all("send", type=j.RESPONDING))
    assert jes.log(severity=2) == ["the hammers have melted"]
    assert jes.all("send", type=j.NOT_RESPONDING)[0]["response.reason"] == jes.log(severity=2)[0]
    assert jes.finish() == span("PAGE", 1, 9)


def test_a_device_that_will_not_open_fails_start_device(jes):
    jes.spawn()
    jes.start_fsa(OUTDIR=jes.outdir / "missing")
    response = jes.order(j.START_DEVICE)
    assert response["code"] and "no folder to print in" in response["reason"]


def test_a_driver_that_counts_pages_it_was_never_given_has_failed(jes):
    jes.start(FAULT="BOAST").until(lambda: jes.log(severity=2))
    assert "has been given 0" in jes.log(severity=2)[0]


def test_a_driver_that_hangs_makes_the_fsa_refuse_query(jes):
    def refused():
        jes.send("order", **{"order.id": j.QUERY})
        return jes.expect(lambda message: message["kind"] in ("send", "refuse")).get("reason")

    jes.start(FAULT="HANG", WATCHDOG=1).submit(listing(1))
    jes.expect("getds")
    assert "put_page has not returned" in wait_for(refused)
    jes.kill()


@pytest.mark.parametrize("buffer", [0, 6])
def test_a_page_that_the_device_refuses_holds_the_job_and_no_other(jes, buffer):
    bad = listing(3, "B") + "1UNPRINTABLE\n" + listing(2, "X")
    jes.start(BUFFER=buffer, PAPERPATH=2).submit(listing(2, "A"), bad, listing(2, "C"))
    jes.submit(listing(2, "D"))
    assert jes.finish() == span("A", 1, 2) + span("B", 1, 3) + span("D", 1, 2)
    assert [dataset.state for dataset in jes.datasets.values()] == ["done", "held", "ready", "done"]
    assert jes.datasets[2].releases[0]["reason"] in ("page 4 is refused", "a page was aborted")
    assert not jes.log(severity=2)


def test_a_damaged_block_holds_the_data_set_and_printing_goes_on_there_once_mended(jes):
    dataset = jes.dataset(listing(30), room=500)
    dataset.data[2 * j.FRAME + 40] ^= 1
    jes.start().submit(dataset)
    printed = jes.finish()
    assert 0 < len(printed) < 30 and dataset.state == "held"
    assert "TEST.D0000001" in dataset.releases[0]["reason"]
    dataset.data[2 * j.FRAME + 40] ^= 1
    dataset.state = "ready"
    assert jes.finish() == span("PAGE", 1, 30)


def test_a_job_with_an_unknown_fcb_prints_not_even_its_header(jes):
    dataset = jes.dataset(listing(3), FCB="NONE1")
    jes.start().submit(dataset, separators=True)
    assert jes.finish() == [] and not list(jes.outdir.iterdir())
    assert dataset.state == "held" and "NONE1" in dataset.releases[0]["reason"]


def test_separators_news_and_the_message_about_attributes(jes):
    news = jes.dataset(" THE MACHINE IS DOWN ON SUNDAY\n", flags=j.NEWS)
    report = jes.dataset(listing(2), flags=j.DATASET_HEADER, COPIES=2,
                         extra={"attrs_error": "NOTE2"})
    jes.start().submit(news, report, separators=True)
    assert len(jes.finish()) == 9
    assert jes.labels()[:2] + jes.labels()[-1:] == ["START", "NOTE2", "END"]
    assert jes.labels()[3:5] == jes.labels()[6:8] == span("PAGE", 1, 2)
    assert ["DOWN ON SUNDAY" in page for page in jes.pages()] == [True] + [False] * 8


def test_copy_groups_repeat_each_page(jes):
    jes.start().submit(jes.dataset(listing(2), COPIES="(1,(2,1))", CHARS="GT10"))
    assert jes.finish() == ["PAGE-1", "PAGE-1", "PAGE-2", "PAGE-2", "PAGE-1", "PAGE-2"]
    assert [page.split()[0] for page in jes.pages()] == ["1", "2", "1", "2", "3", "3"]
    assert jes.datasets[1].releases[0]["copies"] == 3


def test_records_that_are_split_over_blocks_print_whole(jes):
    jes.start(interval=1, MANUAL="YES").submit(jes.dataset(listing(40), room=11))
    jes.feed(37)
    jes.restart()
    assert jes.finish() == span("PAGE", 1, 40)
    assert all(page.count("OF THE REPORT") == 2 for page in jes.pages())
