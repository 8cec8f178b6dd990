"""What nbval cannot see in a notebook, and proof that it sees the rest."""

import re
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
import yaml

ROOT = Path(__file__).parents[2]
NOTEBOOKS = [p for p in sorted(ROOT.glob("book/**/*.ipynb")) if ".ipynb_checkpoints" not in p.parts]
CHAPTERS = [path for path in NOTEBOOKS if re.match(r"0[1-6]", path.name)]


def cells(path, kind):
    return [cell for cell in nbformat.read(path, 4).cells if cell.cell_type == kind]


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
class TestEveryNotebook:
    def test_ran_from_top_to_bottom(self, path):
        counts = [cell.execution_count for cell in cells(path, "code")]
        assert counts == list(range(1, len(counts) + 1))

    def test_is_in_the_table_of_contents(self, path):
        toc = yaml.safe_load((ROOT / "_toc.yml").read_text())
        listed = [chapter["file"] for part in toc["parts"] for chapter in part["chapters"]]
        assert path.relative_to(ROOT).with_suffix("").as_posix() in listed

    def test_no_cell_escapes_nbval(self, path):
        for cell in cells(path, "code"):
            assert not re.search("nbval|raises-exception", cell.source + str(cell.metadata), re.I)

    def test_outputs_are_clean_and_whole(self, path):
        for cell in cells(path, "code"):
            for output in cell.outputs:
                assert output.output_type != "error"
                assert output.get("name") != "stderr"
                text = output.get("text") or output.get("data", {}).get("text/plain", "")
                assert not re.search(r"0x[0-9a-f]{6}|site-packages| \.\.\. ", text)

    def test_figures_have_alternative_text(self, path):
        for cell in cells(path, "code"):
            if any("image/png" in output.get("data", {}) for output in cell.outputs):
                assert len(cell.metadata["mystnb"]["image"]["alt"]) > 30


@pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: path.stem)
def test_chapter_has_four_exercises_with_hidden_solutions(path):
    exercises = [cell for cell in cells(path, "markdown") if "**Exercise" in cell.source]
    solutions = [
        cell for cell in cells(path, "code") if "solution" in cell.metadata.get("tags", [])
    ]
    assert len(solutions) >= len(exercises) >= 4
    assert all("hide-cell" in cell.metadata.tags for cell in solutions)


def test_nbval_fails_a_changed_number_and_a_false_assertion(tmp_path):
    def cell(source, printed):
        outputs = [nbformat.v4.new_output("stream", text=printed)] if printed else []
        return nbformat.v4.new_code_cell(source, execution_count=1, outputs=outputs)

    trial = [
        cell("print(1 / 4)", "0.25\n"),
        cell("print(1 / 4)", "0.26\n"),
        cell("assert 1 > 2", ""),
    ]
    nbformat.write(nbformat.v4.new_notebook(cells=trial), tmp_path / "trial.ipynb")
    flags = re.findall(r"--nbval\S*", (ROOT / "Makefile").read_text())
    command = [sys.executable, "-m", "pytest", "-v", *flags, "trial.ipynb"]
    report = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout
    assert re.findall(r"Cell \d (PASSED|FAILED)", report) == ["PASSED", "FAILED", "FAILED"]
