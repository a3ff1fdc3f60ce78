"""The code of docs/example.md prints what the page says."""

import re

from tests.support import ROOT


def test_the_worked_example(capsys):
    page = (ROOT / "docs/example.md").read_text()
    steps, names = re.findall(r"```python\n(.*?)```\n\n```text\n(.*?)```", page, re.DOTALL), {}
    assert len(steps) == page.count("```python") == 4
    for code, shown in steps:
        exec(code, names)
        assert capsys.readouterr().out.split() == shown.split()
    assert abs(names["estimate"].value - 0.5) < 0.05
