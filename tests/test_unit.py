"""Runs the cmocka programs of tests/unit."""

import pytest

from harness import BUILD, ROOT, run


@pytest.mark.parametrize("name", sorted(path.stem for path in ROOT.glob("tests/unit/*.c")))
def test_unit(name, tmp_path):
    result = run(BUILD / "tests" / name, cwd=tmp_path, check=False)
    assert result.returncode == 0, result.stdout + result.stderr
