"""The stock FSA's orders, on a printer whose paper moves only when the test says so."""

import random

import pytest

from harness import jes as j, listing
from harness.jes import span

PRINTER = dict(MANUAL="YES", BUFFER=4, PAPERPATH=3)


@pytest.fixture
def jes(tmp_path):
    yield from j.running(tmp_path)


def place(response):
    return response["dataset"], response["copy"], response["page"]


def test_query_describes_the_observation_point_not_the_page_being_formatted(jes):
    jes.start(**PRINTER)
    assert jes.order(j.QUERY)["flags"] == j.NO_DATASET
    jes.submit(jes.dataset(listing(6, "A"), COPIES=2), listing(9, "B"))
    jes.feed(10)
    response = jes.order(j.QUERY)
    assert place(response) == (1, 2, 4)
    assert response["pages_in_path"] == 3 and response["record"] in (12, 13)
    assert [m["response.dataset"] for m in jes.all("send", type=j.OBSERVED)] == [1]
    assert jes.finish() == span("A", 1, 6) * 2 + span("B", 1, 9)
    assert [m["response.dataset"] for m in jes.all("send", type=j.OBSERVED)] == [1, 2]
    assert jes.datasets[1].releases == [
        dict(flags=j.DONE, copies=2, records=36, pages=12, sheets=12)]


# Three copies of ten pages, with page 7 of the second at the observation point and the last
# checkpoint at its page 2. Each row: the order, where it lands, and the copies that follow.
MOVES = {
    "back": (dict(move=j.BACKWARD, pages=3), (2, 4), 1),
    "back past the start": (dict(move=j.BACKWARD, pages=99), (2, 0), 1),
    "forward": (dict(move=j.FORWARD, pages=2), (2, 9), 1),
    "forward past the end": (dict(move=j.FORWARD, pages=99), (2, 10), 1),
    "no pages": (dict(move=j.FORWARD, pages=0), (2, 7), 1),
    "start of copy": (dict(to=j.COPY_START), (2, 0), 1),
    "end of copy": (dict(to=j.COPY_END), (2, 10), 1),
    "start of data set": (dict(to=j.DATASET_START), (1, 0), 2),
    "end of data set": (dict(to=j.DATASET_END), (3, 10), 0),
    "last checkpoint": (dict(to=j.PREVIOUS_CHECKPOINT), (2, 2), 1),
    "next checkpoint": (dict(to=j.NEXT_CHECKPOINT), (2, 8), 1),
    "synchronize, then move": (dict(to=j.DATASET_END, move=j.BACKWARD, pages=2), (3, 8), 0),
    "checkpoint, then move": (dict(to=j.PREVIOUS_CHECKPOINT, move=j.FORWARD, pages=1), (2, 3), 1),
    "more copies": (dict(copies=j.MORE, copy_count=2), (2, 7), 3),
    "fewer copies": (dict(copies=j.FEWER, copy_count=9), (2, 7), 0),
    "set copies": (dict(copies=j.EXACTLY, copy_count=4), (2, 7), 2),
    "move, then update": (dict(to=j.DATASET_END, copies=j.MORE, copy_count=1), (3, 10), 1),
    "reload": (dict(device=0x01), (2, 7), 1),
    "empty": ({}, (2, 7), 1),
}


@pytest.mark.parametrize("name", MOVES)
def test_synch(jes, name):
    order, (copy, page), more = MOVES[name]
    jes.start(interval=6, **PRINTER).submit(jes.dataset(listing(10), COPIES=3), listing(2, "B"))
    jes.feed(17)
    assert place(jes.synch(**order)) == (1, copy, page)
    whole = span("PAGE", 1, 10)
    assert jes.finish() == whole + whole[:7] + whole[page:] + whole * more + span("B", 1, 2)


def test_no_more_than_255_copies(jes):
    jes.start(**PRINTER).submit(jes.dataset(listing(1), COPIES=200))
    jes.feed(1)
    jes.synch(copies=j.MORE, copy_count=100)
    assert jes.finish() == ["PAGE-1"] * 255
    assert "255 copies" in jes.log(severity=1)[0]


def test_forward_space_waits_at_the_end_of_data_for_another_synch(jes):
    jes.start(**PRINTER).submit(listing(10), listing(2, "B"))
    jes.feed(2)
    response = jes.synch(move=j.FORWARD | j.NOT_PAST_END, pages=50)
    assert response["flags"] == j.END_OF_DATA and place(response) == (1, 1, 10)
    jes.key("FEED -1")
    assert place(jes.synch(move=j.BACKWARD, pages=1, flags=j.HALT)) == (1, 1, 9)
    assert jes.synch(move=j.FORWARD | j.NOT_PAST_END, pages=1, flags=j.RESUME)["flags"] == 0x80
    assert not jes.datasets[1].releases
    assert jes.synch()["flags"] == 0
    assert jes.finish() == span("PAGE", 1, 2) + span("B", 1, 2)


def test_synch_that_needs_a_data_set_is_rejected_without_one(jes):
    jes.start(**PRINTER)
    assert jes.synch(flags=j.NEEDS_DATASET | j.HALT)["flags"] == j.NO_DATASET
    jes.submit(listing(2))
    assert jes.finish() == span("PAGE", 1, 2)


def test_halt_holds_the_place_and_checkpoints_it(jes):
    jes.start(**PRINTER).submit(listing(20))
    jes.feed(8)
    jes.synch(flags=j.HALT)
    jes.key("FEED -1")
    jes.until(lambda: jes.datasets[1].checkpoint)
    assert jes.datasets[1].checkpoint["checkpoint.pages"] == 5
    assert place(jes.synch(flags=j.RESUME)) == (1, 1, 8)
    assert jes.finish() == span("PAGE", 1, 20)


def test_spacing_changes_from_the_observation_point_and_survives_a_jam(jes):
    lines = "".join(f" L-{n}\n" for n in range(1, 66 * 6 + 1))
    jes.start(**PRINTER).submit(lines)
    jes.feed(2)
    jes.synch(device=0x40)
    jes.feed(2)
    jes.key("JAM")
    jes.key("READY")
    jes.finish()
    counts = [page.count("L-") for page in jes.pages()]
    assert counts[:2] == [66, 66] and set(counts[2:]) == {33}
    assert " ".join(jes.pages()).count("L-") == 66 * 6


def test_message_prints_where_the_order_took_effect(jes):
    jes.start(**PRINTER).submit(listing(6))
    jes.feed(4)
    jes.synch(move=j.BACKWARD, pages=1, flags=j.MESSAGE, message="NOTE1")
    assert jes.finish() == span("PAGE", 1, 4) + ["NOTE1"] + span("PAGE", 4, 6)


@pytest.mark.parametrize("mode", [j.BY_PAGES, j.NEVER])
@pytest.mark.parametrize("halt", [0, j.HALT])
@pytest.mark.parametrize("interrupt, flags, again", [
    (j.COMPLETE, j.DONE, []),
    (j.INCOMPLETE | j.VALID, j.REQUEUE, ["CONT", *span("B", 3, 4), *span("C", 1, 2), "END"]),
    (j.INCOMPLETE | j.INVALID, j.REQUEUE | j.NO_CHECKPOINT | j.RESTART_GROUP,
     ["START", *span("A", 1, 3), *span("B", 1, 4), *span("C", 1, 2), "END"]),
])
def test_interrupt_cuts_the_group_short(jes, interrupt, flags, again, halt, mode):
    jes.start(mode=mode, **PRINTER)
    jes.submit(listing(3, "A"), listing(4, "B"), listing(2, "C"), separators=True)
    jes.submit(listing(2, "D"))
    jes.feed(6)
    jes.synch(flags=halt or j.RESUME)
    assert jes.synch(interrupt=interrupt, message="NOTE",
                     flags=j.END_OF_GROUP | j.TRAILER | j.MESSAGE)["dataset"] == 2
    jes.key("FEED -1")
    jes.until(lambda: jes.datasets[2].releases)
    assert jes.datasets[2].releases[0]["flags"] == flags
    assert jes.files()[0].suffix == ".cut"
    jes.synch(flags=j.RESUME)
    first = ["START", *span("A", 1, 3), *span("B", 1, 2), "NOTE", "END"]
    assert jes.finish() == first + again + span("D", 1, 2)


def test_an_interrupt_outlasts_a_jam_and_further_orders(jes):
    jes.start(**PRINTER).submit(listing(9))
    jes.feed(5)
    jes.key("PAPEROUT")
    jes.synch(interrupt=j.INCOMPLETE | j.VALID, flags=j.END_OF_GROUP)
    jes.key("JAM")
    assert jes.synch(move=j.BACKWARD, pages=1, flags=j.CLEAR_PIPELINE)["flags"] == j.NO_DATASET
    jes.key("READY")
    assert jes.finish() == span("PAGE", 1, 9)
    assert [path.suffix for path in jes.files()] == [".cut", ".txt"]


def test_cancel_of_one_data_set_lets_the_group_go_on(jes):
    jes.start(**PRINTER).submit(jes.dataset(listing(9, "A"), COPIES=2), listing(2, "B"))
    jes.feed(2)
    jes.synch(interrupt=j.COMPLETE)
    assert jes.finish() == span("A", 1, 2) + span("B", 1, 2)
    assert len(jes.files()) == 1


def test_clearing_the_pipeline_gives_back_later_groups(jes):
    jes.start(**PRINTER)
    jes.submit(listing(2, "A"))
    jes.submit(listing(2, "B"))
    jes.feed(1)
    jes.until(lambda: jes.datasets[2].state == "out")
    jes.synch(flags=j.CLEAR_PIPELINE)
    assert jes.finish() == span("A", 1, 2) + span("B", 1, 2)
    assert [release["flags"] for release in jes.datasets[2].releases] == [j.REQUEUE, j.DONE]


def test_jam_reprints_the_path_and_blocks_no_order(jes):
    jes.start(**PRINTER)
    jes.submit(listing(5, "A"))
    jes.submit(listing(5, "B"))
    jes.feed(7)
    jes.key("JAM")
    assert jes.all("send", type=j.NEEDS_HELP)[0]["response.reason"] == "paper jam"
    assert place(jes.order(j.QUERY)) == (1, 1, 4)
    response = jes.stop_device()
    assert response["code"] and response["flags"] & j.ENVIRONMENTAL
    assert not jes.all("relds")
    jes.key("READY")
    jes.key("FEED -1")
    assert jes.stop_device()["code"] == 0
    assert len(jes.all("send", type=j.HELPED)) == 1
    assert jes.labels() == span("A", 1, 5) + span("B", 1, 5)


def test_npro_runs_the_last_pages_out_and_nothing_is_released_before(jes):
    jes.start(**PRINTER).submit(listing(5))
    assert jes.feed(5)["pages_in_path"] == 3
    assert not jes.all("relds") and not jes.files()
    jes.order(j.SYNCH, **{"synch.to": 0}, **j.prefixed("set", flags=0x80, npro_seconds=1))
    jes.expect("relds")
    assert jes.labels() == span("PAGE", 1, 5)


def test_intervention_empties_the_path_before_the_mount(jes):
    jes.start(**PRINTER).submit(listing(5))
    jes.feed(5)
    setup = j.prefixed("intervention", required=0x20, update=0x20, forms="CHECKS")
    assert jes.insist(j.INTERVENTION, **setup)["code"] == 0
    assert "mount CHECKS with 0 pages in the path" in jes.log()


def test_normal_stop_finishes_the_group_and_takes_no_other(jes):
    def stop_at_second_data_set(message):
        if message["kind"] == "getds" and jes.datasets[1].state == "out":
            jes.send("order", **{"order.id": j.STOP_DEVICE, "order.stop": j.NORMAL})
            jes.spy = None

    jes.start(PAPERPATH=3).submit(listing(5, "A"), listing(5, "B"), listing(5, "C"))
    jes.submit(listing(1, "D"))
    jes.spy = stop_at_second_data_set
    assert jes.response()["device"] == 0x40
    assert jes.labels() == span("A", 1, 5) + span("B", 1, 5) + span("C", 1, 5)
    assert jes.datasets[4].state == "ready" and not jes.datasets[4].releases


def test_an_order_that_waits_for_a_slow_stacker_makes_way_for_others(jes):
    jes.start(**PRINTER).submit(listing(5))
    jes.feed(1)
    response = jes.order(j.STOP_DEVICE, **{"order.stop": j.NORMAL})
    assert response["code"] and response["flags"] & j.ENVIRONMENTAL and response["page"] == 1
    jes.submit(listing(1, "B"))
    assert jes.finish() == span("PAGE", 1, 5) + ["B-1"]


def test_unknown_key_is_no_device_failure(jes):
    response = jes.start().key("EJECT")
    assert response["code"] and response["reason"] == "there is no key EJECT"
    assert not jes.log(severity=2)


@pytest.mark.parametrize("fed, back, rest", [
    (3, 2, ["blank", *span("PAGE", 1, 6)]),
    (4, 1, span("PAGE", 3, 6)),
    (3, 1, ["blank", *span("PAGE", 3, 6)]),
])
def test_reposition_keeps_two_sided_sheets_whole(jes, fed, back, rest):
    jes.start(**PRINTER).submit(jes.dataset(listing(6), DUPLEX="NORMAL"))
    jes.feed(fed)
    jes.synch(move=j.BACKWARD, pages=back)
    assert jes.finish() == span("PAGE", 1, fed) + rest
    assert [page.split()[1] for page in jes.pages()] == ["front", "back"] * (len(jes.pages()) // 2)


def test_backspace_far_into_a_data_set_whose_marks_have_thinned(jes):
    jes.start(**PRINTER).submit(listing(9000, lines=1))
    jes.feed(8990)
    jes.synch(move=j.BACKWARD, pages=4567)
    jes.feed(2)
    jes.synch(to=j.COPY_END)
    assert jes.finish() == span("PAGE", 1, 8990) + span("PAGE", 4424, 4425)


class Model:
    """What the manual says the stacker must hold. It knows no buffer, path or checkpoint."""

    def __init__(self, datasets):
        self.datasets = datasets  # [label, pages, copies]
        self.at = (0, 0, 0)  # data set, copy, pages behind
        self.printed = []

    def after(self, at):
        index, copy, page = at
        _, pages, copies = self.datasets[index]
        if page < pages:
            return index, copy, page + 1
        if copy + 1 < copies:
            return index, copy + 1, 1
        return (index + 1, 0, 1) if index + 1 < len(self.datasets) else None

    def rest(self):
        places, at = [], self.at
        while at := self.after(at):
            places.append(at)
        return places

    def print(self, places):
        self.printed += [f"{self.datasets[index][0]}-{page}" for index, _, page in places]
        self.at = places[-1] if places else self.at

    def synch(self, to=0, move=0, pages=0, copies=0, copy_count=0, **others):
        index, copy, page = self.at
        _, length, count = dataset = self.datasets[index]
        copy, page = {0: (copy, page), j.COPY_START: (copy, 0), j.COPY_END: (copy, length),
                      j.DATASET_START: (0, 0), j.DATASET_END: (max(copy, count - 1), length)}[to]
        page += {0: 0, j.FORWARD: pages, j.BACKWARD: -pages}[move]
        self.at = index, copy, max(0, min(page, length))
        dataset[2] = max(1, {0: count, j.MORE: count + copy_count, j.FEWER: count - copy_count,
                             j.EXACTLY: copy_count}[copies])


def random_synch(dice):
    return dict(to=dice.choice([0, 0, 0, j.COPY_START, j.COPY_END, j.DATASET_START, j.DATASET_END]),
                move=dice.choice([0, j.FORWARD, j.BACKWARD, j.BACKWARD]), pages=dice.randint(0, 20),
                copies=dice.choice([0, 0, 0, j.MORE, j.FEWER, j.EXACTLY]),
                copy_count=dice.randint(1, 2), device=dice.choice([0x01, 0x08]),
                checkpoint_interval=dice.randint(1, 9))


def disturb(jes, dice, model):
    """Something that must change nothing in the stacker. Each leaves the paper where it was."""
    kind = dice.choice(["halt", "paper out", "jam", "stop", "kill", "interrupt"])
    stacked = len(model.printed) - jes.order(j.QUERY)["pages_in_path"]
    if kind == "halt":
        jes.synch(flags=j.HALT)
        jes.synch(flags=j.RESUME)
    elif kind in ("paper out", "jam"):
        lost = jes.order(j.QUERY)["pages_in_path"] * (kind == "jam")
        jes.key("JAM" if kind == "jam" else "PAPEROUT")
        jes.key("READY")
        if lost:
            jes.feed(lost)
    elif kind == "interrupt":
        jes.synch(interrupt=j.INCOMPLETE | j.VALID, flags=j.END_OF_GROUP)
        jes.until(lambda: all(dataset.state != "out" for dataset in jes.datasets.values()))
    elif kind == "stop":
        jes.stop_device(j.ABNORMAL)
        jes.requeue()
        jes.order(j.START_DEVICE)
        if stacked < len(model.printed):
            jes.feed(len(model.printed) - stacked)
    else:
        jes.restart(FINDS="YES")
        if stacked < len(model.printed):
            jes.feed(len(model.printed) - stacked)
    jes.requeue()


@pytest.mark.parametrize("seed", range(24))
def test_any_orders_leave_the_right_pages_in_the_stacker(jes, seed):
    dice = random.Random(seed)
    model = Model([[label, dice.randint(1, 40), dice.randint(1, 3)] for label in "ABCD"])
    jes.start(MANUAL="YES", BUFFER=dice.choice([0, 3, 30]), PAPERPATH=dice.choice([1, 2, 9]),
              SLOWSAVE=dice.choice(["YES", "NO"]), interval=dice.randint(1, 30))
    jes.submit(*(jes.dataset(listing(pages, label), room=200, COPIES=copies)
                 for label, pages, copies in model.datasets))
    for _ in range(25):
        places = model.rest()[:-1][:dice.randint(1, 12)]
        if not places:
            break
        model.print(places)
        index, copy, page = model.at
        assert place(jes.feed(len(places))) == (index + 1, copy + 1, page)
        if dice.random() < 0.5:
            disturb(jes, dice, model)
            continue
        order = random_synch(dice)
        model.synch(**order)
        index, copy, page = model.at
        assert place(jes.synch(**order)) == (index + 1, copy + 1, page)
    model.print(model.rest())
    assert jes.finish() == model.printed
