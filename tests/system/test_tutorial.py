"""The tutorial's commands, typed at a terminal, print what it says that they do."""

import re

from harness import ROOT, Terminal


def comparable(text):
    """The words of each line, without colours, progress bars and times."""
    text = re.sub(r"\x1b\[\d+m|[^\n]*\r\x1b\[K", "", text)
    return [re.sub(r"[\d-]+ [\d:]{8} \w+|\d:\d\d:\d\d", "TIME", line).split() for line in text.splitlines()]


def test_the_tutorial(galaxy):
    page = (ROOT / "docs/tutorial.md").read_text()
    steps = re.findall(r"^```sh\n(.*?)^```\n```text\n(.*?)^```", page, re.M | re.S)
    assert len(steps) == page.count("```sh") > 8
    script = galaxy.write("steps", "".join(f"{commands}echo step done\n" for commands, _ in steps))
    with Terminal(galaxy, "-e", script, program="bash", columns=120) as terminal:
        for commands, expected in steps:
            assert comparable(terminal.expect("step done\r\n"))[:-1] == comparable(expected), commands
        assert terminal.process.wait(60) == 0
