"""What people look at: logs, the queue's table, the progress bar and top."""

import re

import pytest
from harness import BIN, ROOT, Terminal, until


def test_the_tail_is_that_of_the_jobs_own_part(galaxy):
    for last in (3, 20000, 2):
        galaxy.run("submit", "--wait", "--log", "shared", "--", "seq", last)
    assert galaxy.run("log", "--tail", 5).stdout == "1\n2\n" and galaxy.run("log", "--tail", 0).stdout == ""
    assert galaxy.run("log", "-n", 15000, 2).stdout.split() == [str(number) for number in range(5001, 20001)]
    assert galaxy.run("log", "--tail", 1, 1, 3).stdout == "==> request 1 (seq) <==\n3\n==> request 3 (seq) <==\n2\n"


def test_several_logs_are_followed_at_once_and_marked(galaxy):
    galaxy.configure("streams: 3\n")
    line = "echo first; until [ -e go ]; do sleep 0.02; done; printf last"
    galaxy.run("submit", "--name", "sweep", "--array", "7-8", "-c", line)
    galaxy.submit("--name", "alone", "-c", line)
    marks = ["[2 sweep[7]]", "[3 sweep[8]]", "[4 alone]"]
    with Terminal(galaxy, "log", "--follow", "sweep", 4) as log:
        for word in ("first", "last"):
            assert sorted(log.expect("\n").strip() for _ in marks) == [f"{mark} {word}" for mark in marks]
            galaxy.write("go", "")
        assert log.process.wait(60) == 0


def test_following_misses_no_short_member(galaxy):
    lines = galaxy.run("submit", "--follow", "--array", "1-450", "--", "printenv", "GALAXY_ARRAY_INDEX").stdout.splitlines()
    assert sorted(int(line.split()[-1]) for line in lines) == list(range(1, 451))


def test_the_table_fits_a_terminal_and_keeps_its_columns_for_scripts(galaxy):
    job = galaxy.submit("--name", "long", *galaxy.blocker(), "x" * 200)
    galaxy.runner(job)
    heading, row, _ = galaxy.run("queue", "--directories").stdout.splitlines()
    assert heading.split() == "ID NAME KIND USER PRI STATE REASON TIME DIRECTORY COMMAND".split()
    assert row.split()[5:7] == ["running", "BATCH-STREAM"] and str(galaxy.work) in row and row.endswith("x" * 200) and "\x1b" not in row
    with Terminal(galaxy, "queue", columns=60) as queue:
        screen = queue.expect("1 running")
    plain = re.sub(r"\x1b\[\d+m", "", screen)
    assert plain != screen and max(map(len, plain.splitlines())) <= 60 and re.search(r"running +0:\d\d:\d\d +sh -c 'until", plain)


def test_the_progress_bar_counts_failures_and_the_time_left(galaxy):
    galaxy.configure("streams: 1\n")
    galaxy.run("submit", "--array", "1-3", "-c", "until [ -e go$GALAXY_ARRAY_INDEX ]; do sleep 0.02; done; exit 1")
    with Terminal(galaxy, "wait") as wait:
        wait.expect("0 of 3 finished")
        galaxy.write("go1", "")
        assert re.search(r"1 of 3 finished, 1 failed, about \d:\d\d:\d\d left", wait.expect(" left"))


def test_top_picks_shows_and_changes_a_job(galaxy):
    galaxy.configure("streams: 1\n")
    running = galaxy.submit("-c", "echo $((6 * 7)) so far; sleep 100")
    array = int(galaxy.run("submit", "--array", "1-2", "--", "sleep", 100).stdout)
    with Terminal(galaxy, "top", "--interval", 0.1) as top:
        top.expect("42 so far")
        top.type("\x1b[B\njh")
        galaxy.reach(array + 2, "held")
        top.type("\x1b[Dkcn")
        top.expect("Cancel request 1")
        top.type("p")
        until(lambda: galaxy.show(running)["paused"])
        top.type("cy")
        galaxy.reach(running, "cancelled")
        galaxy.reach(array + 1, "running")
        top.type("r")
        galaxy.reach(running, "waiting")
        top.type("q")
        top.expect("\x1b[?1049l")
        assert top.process.wait(60) == 0


@pytest.mark.parametrize("shell, script", [
    ("bash", 'source "$0/galaxy.bash"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _galaxy; echo "${COMPREPLY[@]}"'),
    ("zsh", 'words=("$@"); CURRENT=$# PREFIX=$@[-1]; _describe() { print -r -- ${(M)${choices%%:*}:#$PREFIX*} }; _files() { }\n'
            "f() { source $1 }; f $0/_galaxy"),
], ids=["bash", "zsh"])
def test_completion_offers_commands_options_and_requests(galaxy, shell, script):
    def offered(line):
        return galaxy.command(shell, "-c", script, ROOT / "etc/completion", "galaxy", *line.split(" ")).stdout.split()

    assert offered("cancel ") == [] and not (galaxy.home / "state").exists()
    galaxy.submit("--wait", "--name", "done", "true")
    galaxy.runner(galaxy.submit("--name", "busy", *galaxy.blocker()))
    galaxy.submit("--hold", "--name", "later", "true")
    expected = {"pau": ["pause"], "clean --ol": ["--older"], "signal US": ["USR1", "USR2"], "pause ": ["2", "busy"],
                "force l": ["later"], "rerun d": ["done"], "submit --needs b": ["busy"], "modify 3 --log ": []}
    assert {line: sorted(offered(line)) for line in expected} == expected


def test_each_command_has_a_man_page_with_its_options(galaxy):
    galaxy.command(ROOT / "scripts/man-pages", BIN, "pages")
    for name in ("pause", "resume", "signal", "force", "streams", "clean", "modify", "rerun"):
        page = galaxy.command("man", "-l", f"pages/galaxy-{name}.1").stdout
        assert all(part in page for part in (f"galaxy {name}", "EXAMPLES", "--json")), page
