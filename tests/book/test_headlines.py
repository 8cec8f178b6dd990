"""What the front page and the README repeat from the chapters is current."""

import base64
import re
from pathlib import Path

import nbformat

from comovelib.replication.scorecard import scorecard

ROOT = Path(__file__).parents[2]
README = (ROOT / "README.md").read_text()


def test_picture_is_chapter_sixs():
    cells = nbformat.read(ROOT / "book" / "06-which-test.ipynb", 4).cells
    (cell,) = (cell for cell in cells if "front-page" in cell.metadata.get("tags", []))
    stored = base64.b64decode(cell.outputs[0].data["image/png"])
    assert (ROOT / "book" / "_static" / "which-test.png").read_bytes() == stored


def test_readme_has_the_scorecards_totals():
    for verdict, total in scorecard()["verdict"].value_counts().items():
        assert f"| {verdict} | {total:,} |" in README


def test_readme_example_runs(capsys):
    exec(re.search(r"```python\n(.*?)```", README, re.DOTALL)[1])
    assert "p-value" in capsys.readouterr().out
