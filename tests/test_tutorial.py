"""The tutorials' commands run, and print what they show."""

import re
import shlex
from pathlib import Path

import pytest

from ivdur.cli import main

DOCS = Path(__file__).parents[1] / "docs"


def lines(text):
    return [" ".join(line.split()) for line in text.splitlines() if line.strip()]


@pytest.mark.parametrize(
    ("page", "written"),
    [
        ("tutorial.md", {"example.csv", "checks.png", "models.png", "effect.tex"}),
        ("trials.md", {"adtte.csv", "times.csv", "trial.png", "report.html"}),
    ],
)
def test_the_tutorial(page, written, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    blocks = re.findall(r"```(\w+)\n(.*?)```", (DOCS / page).read_text(encoding="utf-8"), re.DOTALL)
    assert {language for language, _ in blocks} == {"sh", "python", "text"}
    for (language, content), (_, following) in zip(blocks, [*blocks[1:], ("", "")], strict=True):
        if language == "sh":
            program, *words = shlex.split(content.replace("\\\n", ""))
            with pytest.raises(SystemExit) as stop:
                main(words)
            assert (program, stop.value.code) == ("ivdur", 2 if following.startswith("error:") else 0)
        elif language == "python":
            exec(content, {})
        else:
            printed = lines("".join(capsys.readouterr()))
            assert [line for line in lines(content) if line not in printed] == [], printed
    assert {path.name for path in tmp_path.iterdir()} == written
