"""fanfold-fss: the FSI's services as an FSA sees them, the loader and the trace."""

import hashlib
import signal

import pytest

from harness import PATIENCE, compile_c, jes as j, listing, run

OK, END, PENDING, INVALID, BUSY, LIMIT, DAMAGED = 0, 1, 2, 3, 7, 8, 12
FIRST, NEXT, SPECIFIC, TRUNCATE = 0x80, 0x40, 0x20, 0x10
STREAM, LINE, ASA, MACHINE, SPLIT_START, SPLIT_MIDDLE, SPLIT_END, TRC = (
    0x80 >> bit for bit in range(8))


@pytest.fixture
def jes(tmp_path):
    yield from j.running(tmp_path)


def call(jes, *words):
    response = jes.key(" ".join(map(str, words)))
    return response["code"], response["reason"]


def hold(jes, records, flags=0, **options):
    dataset = jes.dataset(records, **options)
    jes.start("puppet", FLAGS=flags).submit(dataset)
    assert call(jes, "GETDS")[0] == OK
    return dataset


def getrec(jes, flags, record=0, dataset=1):
    """Whether the index is the last, and its entries: id, length, original length, flags, MD5."""
    code, text = call(jes, "GETREC", dataset, flags, record)
    assert code == OK, text
    state, *lines = text.splitlines()
    return state == "last", [(*map(int, line.split()[:4]), line.split()[4]) for line in lines]


def md5(data):
    return hashlib.md5(data).hexdigest()


def test_getds_gives_any_keyword_and_the_checkpoint_and_several_data_sets(jes):
    jes.start("puppet")
    assert call(jes, "GETDS")[0] == PENDING
    jes.submit(jes.dataset(" A", STAPLE="LEFT"), jes.dataset(" BB", STAPLE="NO"))
    assert call(jes, "GETDS") == (OK, "1 G001 [] LEFT 0")
    assert call(jes, "GETDS") == (OK, "2 G001 [] NO 0")
    assert [getrec(jes, FIRST, dataset=n)[1][0][4] for n in (2, 1)] == [md5(b" BB"), md5(b" A")]
    assert call(jes, "CHKPT", 1, 0x80, 16384)[0] == OK
    assert call(jes, "CHKPT", 1, 0, 16385)[0] == LIMIT
    jes.restart()
    assert call(jes, "GETDS") == (OK, "1 G001 [] LEFT 16384")


def test_getrec_first_next_and_specific(jes):
    records = [b" RECORD %03d" % n for n in range(1, 31)]
    hold(jes, records, room=130)
    entries = [(n + 1, 11, 11, LINE | ASA, md5(record)) for n, record in enumerate(records)]
    assert getrec(jes, NEXT) == (False, entries[:10])
    assert getrec(jes, NEXT) == (False, entries[10:20])
    assert getrec(jes, SPECIFIC, 27) == (True, entries[26:])
    assert call(jes, "GETREC", 1, NEXT, 0)[0] == END
    assert getrec(jes, SPECIFIC, 11) == (False, entries[10:20])
    assert getrec(jes, FIRST) == (False, entries[:10])


def test_read_ahead_ends_in_a_buffer_shortage_that_freerec_mends(jes):
    hold(jes, [b" X"] * 40, room=4)
    assert [getrec(jes, NEXT)[1][0][0] for _ in range(16)] == list(range(1, 17))
    assert call(jes, "GETREC", 1, NEXT, 0)[0] == BUSY
    assert call(jes, "FREEREC", 1, 5)[0] == OK
    assert call(jes, "FREEREC", 1, 5)[0] == INVALID
    assert getrec(jes, NEXT)[1][0][0] == 17


def test_a_long_record_comes_in_pieces(jes):
    long = bytes(range(256)) * 600
    hold(jes, [b" A", long, b" B"])
    pieces = [entry for _ in range(4) for entry in getrec(jes, NEXT)[1] if entry[0] == 2]
    assert [piece[3] & ~(LINE | ASA) for piece in pieces] == [SPLIT_START, SPLIT_MIDDLE, SPLIT_END]
    assert sum(piece[1] for piece in pieces) == len(long)
    assert pieces[2][4] == md5(long[-pieces[2][1]:])
    assert getrec(jes, SPECIFIC, 2)[1] == pieces[:1]
    assert getrec(jes, SPECIFIC, 3)[1][0][:2] == (3, 2)


@pytest.mark.parametrize("connect, request_flags", [(0x02, 0), (0, TRUNCATE)])
@pytest.mark.parametrize("attrs, record, length, flags", [
    ({}, b" AB   ", 3, LINE | ASA),
    ({}, b"      ", 1, LINE | ASA),
    ({"TRC": "YES"}, b"      ", 2, LINE | ASA | TRC),
    ({"CC": "MACHINE", "ENCODING": "IBM037"}, b"\x09\xc1\x20\x40\x40\x40", 3, LINE | MACHINE),
    ({"DATATYPE": "AFP"}, b"\x5a\xd3    ", 6, STREAM),
])
def test_blank_truncation(jes, connect, request_flags, attrs, record, length, flags):
    hold(jes, [record], connect, **attrs)
    assert getrec(jes, FIRST | request_flags)[1] == [(1, length, 6, flags, md5(record[:length]))]


def test_damage_and_truncation_are_errors_not_the_end(jes):
    dataset = jes.dataset([b" X"] * 3, room=4)
    dataset.data[j.FRAME + 34] ^= 1
    del dataset.data[-1]
    jes.start("puppet").submit(dataset)
    call(jes, "GETDS")
    getrec(jes, FIRST)
    assert call(jes, "GETREC", 1, NEXT, 0)[0] == DAMAGED
    assert call(jes, "GETREC", 1, SPECIFIC, 3)[0] == DAMAGED


def test_wrong_calls_are_refused_with_a_reason(jes):
    dataset = hold(jes, [b" X"])
    for words, reason in [
        (("GETREC", 9, FIRST, 0), "holds no data set 9"),
        (("GETREC", 1, FIRST | NEXT, 0), "one of FIRST, NEXT and SPECIFIC"),
        (("GETREC", 1, SPECIFIC, 0), "no record 0"),
        (("GETREC", 1, SPECIFIC, 7), "no record 7"),
        (("ELSEWHERE", 1, FIRST, 0), "the thread that called GETDS"),
        (("CHKPT", 9, 0, 0), "holds no data set 9"),
        (("RELDS", 1, j.DONE | j.REQUEUE), "one of DONE, INCOMPLETE and UNPRINTABLE"),
    ]:
        code, text = call(jes, *words)
        assert code == INVALID and reason in text
    getrec(jes, FIRST)
    assert call(jes, "RELDS", 1, j.DONE)[0] == OK
    assert dataset.releases[0]["pages"] == 0
    assert call(jes, "GETREC", 1, FIRST, 0)[0] == INVALID


def test_termination_refusal_and_an_fsa_that_just_returns(jes):
    jes.start("puppet")
    jes.send("trace", 0, functions=1 << 1)
    call(jes, "SEND", j.TERMINATE)
    assert jes.all("trace", text="note SEND 32")
    assert len(jes.all("send", type=j.TERMINATE)) == 1
    jes.send("order", **{"order.id": j.QUERY})
    assert "QUERY" in jes.expect("refuse")["reason"]
    jes.send("order", **{"order.id": j.STOP_FSA})
    assert jes.expect("disconnect")["type"] == j.ABNORMAL
    response = jes.start_fsa("puppet", POST="NO")
    assert response["response.code"] and "without a CONNECT" in response["response.reason"]
    jes.stop_fss()


def test_two_fsas_in_one_fss_are_independent(jes):
    jes.start(MANUAL="YES").submit(listing(3, "A"))
    jes.feed(1)
    jes.submit(listing(2, "B"))
    jes.start_fsa(fsa=j.FSA + 1)
    jes.order(j.START_DEVICE, fsa=j.FSA + 1)
    assert jes.expect("relds")["fsa"] == j.FSA + 1
    assert jes.labels() == j.span("B", 1, 2) and jes.order(j.QUERY)["page"] == 1
    jes.send("order", j.FSA + 1, **{"order.id": j.STOP_FSA})
    jes.expect("disconnect")


def test_it_outlives_a_signal_but_not_its_server(jes):
    jes.start(MANUAL="YES").submit(listing(3))
    jes.process.send_signal(signal.SIGTERM)
    jes.process.send_signal(signal.SIGINT)
    assert jes.feed(1)["page"] == 1
    jes.socket.close()
    assert jes.process.wait(PATIENCE) == 1
    jes.kill()


def test_trace_numbers_calls_and_returns_decodes_flags_and_hides_parameters(jes):
    jes.spawn()
    jes.send("trace", 0, functions=0xffffffff)
    jes.start_fsa(PASSWORD="sesame")
    jes.order(j.START_DEVICE)
    jes.submit(listing(1))
    jes.finish()
    jes.synch(move=j.BACKWARD, pages=3, flags=j.NEEDS_DATASET)
    jes.send("trace", 0, functions=1 << 6)
    jes.order(j.QUERY)
    lines = jes.all("trace")
    assert [line["sequence"] for line in lines] == list(range(1, len(lines) + 1))
    text = "\n".join(line["text"] for line in lines)
    for wanted in ["call SYNCH move=ORDSYRD pages=3 flags=ORDSYDS", "flags=RDSDONE", "GDS2EOG",
                   "return OK dataset=1 first=1 count=3 GLREOF", "flags=CHKFCWRT"]:
        assert wanted in text
    assert "sesame" not in text and "QUERY" not in text


@pytest.mark.parametrize("table, reason", [
    ("int nothing;", "no FANFOLD_PLUGIN table"),
    ("const struct fanfold_plugin fanfold_plugin_table = {999, 7};", "built for plugin ABI 7"),
    ('FANFOLD_PLUGIN(.name = "X");', "either driver or run_fsa"),
    ('static struct fanfold_driver d; FANFOLD_PLUGIN(.name = "X", .driver = &d);', "needs .size"),
    ('static struct fanfold_driver d = {sizeof d}; FANFOLD_PLUGIN(.name = "X", .driver = &d);',
     "formatter and put_page"),
    ("void fsi_new_call(void); void call(void) { fsi_new_call(); }", "fsi_new_call"),
])
def test_a_plugin_that_cannot_run_is_refused_with_the_reason(jes, tmp_path, table, reason):
    source = tmp_path / "bad.c"
    source.write_text(f"#include <fanfold/driver.h>\n{table}\n")
    jes.spawn()
    response = jes.start_fsa(str(compile_c(source, tmp_path / "bad.so", "-shared")))
    assert response["response.code"] and reason in response["response.reason"]
    assert jes.start_fsa()["kind"] == "connect"


def test_by_hand_it_says_who_starts_it():
    result = run(j.FSS, "PRT1", check=False)
    assert result.returncode == 2 and "fanfold serve" in result.stderr
