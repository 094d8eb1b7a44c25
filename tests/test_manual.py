"""The examples in the README and the docs, and the notebooks, run as they stand."""

import doctest
import re
import shutil
from pathlib import Path

import matplotlib
import nbclient
import nbformat
import pytest
from tex_tools import compile_with_bibliography, has_tex

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize(
    "page", [p for p in PAGES if "```pycon" in p.read_text("utf-8")], ids=lambda page: page.name
)
def test_examples(page, tmp_path, monkeypatch):
    matplotlib.use("agg")
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    blocks = re.findall(r"```pycon\n(.*?)```", page.read_text("utf-8"), re.DOTALL)
    examples = doctest.DocTestParser().get_doctest("\n".join(blocks), {}, page.name, None, 0)
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    result = doctest.DocTestRunner(optionflags=flags).run(examples)
    assert result.attempted and not result.failed


def test_links_and_named_tests_exist():
    tests = "".join(file.read_text("utf-8") for file in (ROOT / "tests").glob("test_*.py"))
    for page in PAGES:
        text = page.read_text("utf-8")
        for target in re.findall(r"\]\((?!http)([^)#]+)[)#]", text):
            assert (page.parent / target).exists(), (page.name, target)
        for name in re.findall(r"`(test_\w+)`", text):
            assert f"def {name}(" in tests, (page.name, name)


@pytest.mark.parametrize("path", sorted((ROOT / "notebooks").glob("*.ipynb")), ids=lambda p: p.stem)
def test_a_notebook_runs_and_prints_what_it_has_stored(path, tmp_path):
    def printed(notebook):
        outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
        assert all(output.get("name") != "stderr" for output in outputs)
        return [o.data.get("text/latex") for o in outputs if "text/latex" in o.get("data", {})]

    notebook = nbformat.read(path, as_version=4)
    stored = printed(notebook)
    assert any(cell.get("outputs") for cell in notebook.cells)
    strict = "import warnings; warnings.simplefilter('error')"
    notebook.cells.insert(0, nbformat.v4.new_code_cell(strict))
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    (folder := tmp_path / "notebooks").mkdir()
    nbclient.NotebookClient(notebook, resources={"metadata": {"path": folder}}).execute()
    assert printed(notebook) == stored
    if path.stem == "manuscript" and has_tex:
        for name in "paper.tex", "paper-ieee.tex":
            log = compile_with_bibliography((folder / name).read_text(), folder)
            assert re.search(r"page.pdf \([2-6] pages", log)
            (folder / "page.aux").unlink()
