"""Replays the seeds, and the inputs that once showed a fault, through the fuzz targets."""

import pytest

from fuzz import seeds
from harness import BUILD, run


@pytest.mark.parametrize("target", seeds.MAKERS)
def test_the_target_keeps_its_promises(target, tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    seeds.write(target, tmp_path / "inputs")
    inputs = sorted(map(str, (tmp_path / "inputs").iterdir()))
    assert run(BUILD / "tests" / "fuzz" / target, *inputs).stderr.splitlines() == inputs
