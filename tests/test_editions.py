"""`epiwidgets lab` tells an edited lesson from an outdated one."""

import nbformat
import pytest

from epiwidgets.lab import editions


def write(path, text):
    path.parent.mkdir(exist_ok=True)
    nbformat.write(nbformat.v4.new_notebook(cells=[nbformat.v4.new_markdown_cell(text)]), path)


@pytest.fixture
def course(tmp_path, monkeypatch):
    monkeypatch.setattr(editions, "shipped_folder", lambda *_: tmp_path / "shipped")
    for folder in ("shipped", "mine"):
        for name in ("one", "two"):
            write(tmp_path / folder / f"{name}.ipynb", name)
    return tmp_path / "shipped", tmp_path / "mine"


def test_only_a_newer_lesson_is_news(course):
    shipped, mine = course
    assert editions.news_of_lessons(mine) == ""
    write(mine / "one.ipynb", "my answers")
    assert editions.news_of_lessons(mine) == ""
    write(shipped / "two.ipynb", "rewritten")
    mine.with_name("mine-2").mkdir()
    news = editions.news_of_lessons(mine)
    assert ("one.ipynb" in news, "two.ipynb" in news, "mine-3" in news) == (False, True, True)


def test_a_copy_of_unknown_age_is_named_if_it_differs(course):
    _, mine = course
    write(mine / "one.ipynb", "an older text")
    news = editions.news_of_lessons(mine)
    assert ("one.ipynb" in news, "two.ipynb" in news) == (True, False)
