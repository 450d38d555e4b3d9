"""The web console in headless Chromium. The steps are in node/console.mjs, which leaves
screenshots in the test's folder."""

import re

import pytest

from harness import FANFOLD, PATIENCE, ROOT, need, run, sanitizer
from harness.web import HELD, node, node_modules

CONFIG = HELD + """
PRT1 DRIVER=1403,CLASS=A,OUTDIR={outdir},SEP=NO,PPM=300,PAPERPATH=3
PRT2 DRIVER=3800,CLASS=B,OUTDIR={outdir},SEP=NO,SETUP=HALT
"""


@pytest.mark.skipif(bool(sanitizer()), reason="test_web_api.py has the same routes")
def test_an_operators_day(serve):
    server = serve(CONFIG, "--web=0")
    link = re.search(r"Web console: (\S+)", server.log())[1]
    run(node(), ROOT / "tests" / "node" / "console.mjs", node_modules(), need("chromium"),
        FANFOLD, link, cwd=server.folder, timeout=3 * PATIENCE)
