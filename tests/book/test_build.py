"""The build is strict and never stale, when started as plain `jupyter-book build .`."""

import re
import shutil
from html import unescape

import nbformat
import pytest
from bs4 import BeautifulSoup
from course import BOOK, ScratchBook, code, markdown, notebook
from nbclient.exceptions import CellExecutionError
from notebook_runner import NotebookError, run
from output_cache import fingerprint

import mcmc_lessons

TITLE = markdown("# 7. Page")
REPOSITORY = "https://github.com/OWNER/NAME"


@pytest.fixture
def book(tmp_path):
    return ScratchBook(tmp_path)


def succeed(result):
    assert result.returncode == 0, result.stdout
    return result.stdout


def test_outputs_are_reused_until_the_package_changes(book):
    probe = book.package / "probe.py"
    probe.write_text("WORD = 'first'")
    cell = code(
        "import os, mcmc_lessons.probe\n"
        "flags = [os.environ['MCMC_LESSONS_' + name] for name in ('STRICT', 'SITE')]\n"
        "print(mcmc_lessons.probe.WORD, *flags)"
    )
    book.write(TITLE, cell)
    assert "running 1 of 1" in succeed(book.build())
    assert "first 1 1" in book.page.read_text("utf-8")

    book.write(TITLE, markdown("New prose."), cell)
    assert "running 0 of 1" in succeed(book.build())
    assert re.search("New prose.*first 1 1", book.page.read_text("utf-8"), re.S)

    probe.write_text("WORD = 'second'")
    assert "running 1 of 1" in succeed(book.build())
    assert "second 1 1" in book.page.read_text("utf-8")


def test_data_counts_as_part_of_the_package_and_bytecode_does_not(book, monkeypatch):
    spec = mcmc_lessons.__spec__
    monkeypatch.setattr(spec, "origin", str(book.package / "__init__.py"))
    before = fingerprint()
    (book.package / "__pycache__").mkdir(exist_ok=True)
    (book.package / "__pycache__" / "trace.pyc").write_bytes(b"0")
    assert fingerprint() == before
    with next(book.package.rglob("*.csv")).open("a") as data:
        data.write("0")
    assert fingerprint() != before


def test_warnings_fail_every_build_until_they_are_mended(book):
    figure = code("import matplotlib.pyplot as plt\nplt.plot([0, 1])\nplt.show()")
    book.write(TITLE, markdown("[A link](nowhere.md)"), figure)
    for _ in range(2):
        result = book.build()
        assert result.returncode != 0
        assert "nowhere.md" in result.stdout
        assert "figure has no alt text" in result.stdout


@pytest.mark.parametrize(
    ("cell", "error", "message"),
    [
        (code("1 / 0"), CellExecutionError, "ZeroDivisionError"),
        (code("import warnings; warnings.warn('x')"), NotebookError, "stderr"),
        (code("pass", tags=["raises-exception"]), NotebookError, "but ran"),
    ],
)
def test_a_cell_that_goes_wrong_stops_the_run(cell, error, message):
    with pytest.raises(error, match=message):
        run(notebook(cell), site=False)


def test_an_explorer_may_not_use_a_global_that_a_later_cell_changes():
    explorer = code(
        "import matplotlib.pyplot as plt, mcmc_lessons as ml\n"
        "height = 1\n"
        "ml.explore(lambda x: plt.plot([0, x], [0, height])[0].figure, x=[1, 2])"
    )
    run(notebook(explorer, code("other = 2")), site=False)
    with pytest.raises(CellExecutionError, match="no longer draws its first picture"):
        run(notebook(explorer, code("height = 2")), site=False)


def files_with(words, book):
    """Return the files of the site whose name or contents hold the words."""
    site = book.folder / "_build" / "html"
    files = (path for path in site.rglob("*") if path.is_file())
    return {
        name
        for path in files
        if words in (name := path.relative_to(site).as_posix())
        or words.encode() in path.read_bytes()
    }


def test_boxes_errors_and_solutions_are_shown_until_those_are_left_out(book):
    book.write(
        TITLE,
        markdown("> **Theorem 7.1 (On $x$).** True.\n\n> **Proof.**\n>\n> $$x = x$$"),
        markdown("> **Bold** words in a plain quotation."),
        code("int('x')", tags=["raises-exception"]),
        markdown(
            "## Exercises\n\n### Exercise 7.1: one\n\n"
            "[Worked solution](solutions/07-page.ipynb#Exercise-7.1)"
        ),
        markdown("## More\n\nSee [the answers](solutions/07-page.ipynb)."),
    )
    solutions = notebook(markdown("# Answers"), markdown("## Exercise 7.1\n\nNumbat."))
    (book.source.parent / "solutions").mkdir()
    nbformat.write(solutions, book.source.parent / "solutions" / book.source.name)
    with (book.folder / "_toc.yml").open("a") as contents:
        contents.write("chapters:\n- file: book/solutions/07-page\n")

    succeed(book.build())
    page = BeautifulSoup(book.page.read_text("utf-8"), "html.parser").article
    titles = [title.text for title in page.select(".prf > .admonition-title")]
    assert titles == [r"Theorem 7.1 (On \(x\))", "Proof"]
    assert "plain quotation" in page.blockquote.text
    assert "ValueError" in page.text
    assert "Traceback" not in page.text
    assert not re.search("mybinder|colab|github.com", book.page.read_text("utf-8"))
    assert page.find("a", href="solutions/07-page.html#exercise-7-1")
    assert files_with("umbat", book) >= {
        "book/solutions/07-page.html",
        "searchindex.js",
        "_sources/book/solutions/07-page.ipynb",
    }

    config = book.folder / "_config.yml"
    config.write_text(config.read_text().replace("solutions: true", "solutions: false"))
    succeed(book.build())
    assert files_with("umbat", book) == files_with("solutions/", book) == set()
    assert "See the answers." in book.page.read_text("utf-8")


def test_a_repository_turns_on_the_launch_buttons(book):
    book.write(TITLE)
    succeed(book.build(MCMC_LESSONS_REPOSITORY=REPOSITORY, MCMC_LESSONS_BRANCH="trunk"))
    html = book.page.read_text("utf-8")
    assert "mybinder.org/v2/gh/OWNER/NAME/trunk?urlpath=lab/tree/book/07-page" in html
    assert "google.com/github/OWNER/NAME/blob/trunk/book/07-page.ipynb" in html
    assert f"git+{REPOSITORY}@trunk" in unescape(html)

    result = book.build(MCMC_LESSONS_REPOSITORY="OWNER/NAME")
    assert result.returncode != 0
    assert f"need the form {REPOSITORY}" in result.stdout


@pytest.mark.parametrize("check", ["nbval", "build"])
def test_a_broken_acceptance_rule_fails_chapter_3(tmp_path, check):
    book = ScratchBook(tmp_path, "03-metropolis-hastings")
    shutil.copy(BOOK / book.source.name, book.source)
    sampler = book.package / "algorithms" / "metropolis.py"
    # Squaring the ratio leaves a lively chain with a plausible, wrong histogram.
    broken, changes = re.subn(
        r"(if threshold < )(.*):", r"\g<1>2 * (\2):", sampler.read_text("utf-8")
    )
    assert changes == 1
    sampler.write_text(broken, "utf-8")

    if check == "nbval":
        flags = ["--nbval-lax", "--nbval-current-env", "--exitfirst"]
        result = book.run("pytest", *flags, book.source)
    else:
        result = book.build()
    assert result.returncode != 0
    # A failed check, and not a missing link or an import error.
    assert "AssertionError" in result.stdout, result.stdout
