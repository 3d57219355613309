"""A script behaves as at the prompt, and a job's output goes where it is asked to."""

import os
import sys

import pytest
from harness import needs_root, require_programs, until

WHERE = {
    "run.sh": '#!/bin/sh\necho "$(dirname "$0")" "$(basename "$0")" "$@"\n',
    "strict.sh": '#!/usr/bin/env bash\nset -u\necho "${0%/*}" "${0##*/}" "$@"\n',
    "bare": 'echo "$(dirname "$0")" "$(basename "$0")" "$@"\n',
    "run.py": "import os, sys, helper\nprint(helper.FOLDER, os.path.basename(__file__), *sys.argv[1:])\n",
    "flags.py": f"#!{sys.executable} -B\nimport os, sys\nprint(sys.path[0], os.path.basename(sys.argv[0]), *sys.argv[1:])\n",
}
FOLDER_ONLY = {
    "source.sh": '#!/bin/bash\n[[ ${BASH_SOURCE[0]} == "$0" ]] && cd "$(dirname "${BASH_SOURCE[0]}")" && pwd\n',
    "run.pl": 'use FindBin; print "$FindBin::Bin\\n";\n',
}


def output(galaxy, *words, **options):
    return galaxy.run("submit", "--follow", *words, **options).stdout


@pytest.mark.parametrize("name", WHERE)
def test_a_script_has_its_own_folder_name_and_arguments(galaxy, name):
    galaxy.write("my project/helper.py", "import os\nFOLDER = os.path.dirname(__file__)\n")
    script = galaxy.write(f"my project/{name}", WHERE[name])
    assert output(galaxy, f"my project/{name}", "--", "--name", "a b") == f"{script.parent} {name} --name a b\n"


@pytest.mark.parametrize("name", FOLDER_ONLY)
def test_a_copy_beside_the_script_finds_the_folder_and_is_removed(galaxy, name):
    require_programs("perl")
    script = galaxy.write(f"project/{name}", FOLDER_ONLY[name])
    assert output(galaxy, script) == f"{script.parent}\n" and os.listdir(script.parent) == [name]


def test_a_linked_script_finds_both_its_folders(galaxy):
    real = galaxy.write("lib/run.sh", '#!/bin/bash\ndirname "$BASH_SOURCE"; dirname "$(readlink -f "$0")"\n')
    (galaxy.work / "link.sh").symlink_to(real)
    assert output(galaxy, "link.sh").split() == [str(galaxy.work), str(real.parent)]
    assert not list(galaxy.work.rglob(".galaxy-*"))


@needs_root
def test_a_script_in_a_folder_that_is_not_ones_own_finds_it(site):
    site.start()
    script = site.folder / "source.sh"
    script.write_text(FOLDER_ONLY["source.sh"])
    assert output(site.first, script) == f"{site.folder}\n"


def test_python_keeps_its_main_module(galaxy):
    galaxy.write("pool.py", '"""Doc."""\nimport multiprocessing\ndef square(x): return x * x\nif __name__ == "__main__":\n'
                            '    with multiprocessing.get_context("spawn").Pool(1) as pool: print(pool.map(square, [3]), __doc__)\n'
                            "    raise SystemExit(4)\n")
    assert output(galaxy, "--exit-code", "pool.py", status=4) == "[9] Doc.\n"


@pytest.mark.parametrize("name, program, text", [
    ("fails.py", "python3", "def half(x):\n    return x / 0\nhalf(1)\n"),
    ("typo.py", "python3", "print(\n"),
    ("trap.sh", "bash", "trap 'echo trapped' ERR\nno-such-program\n"),
])
def test_a_failure_reads_as_at_the_prompt(galaxy, name, program, text):
    script = galaxy.write(name, text)
    typed = galaxy.command("sh", "-c", f'{program} "$0" 2>&1', script, status=None)
    assert output(galaxy, "--exit-code", script, status=typed.returncode) == typed.stdout != ""


def test_a_control_file_that_has_changed_is_named_too(galaxy):
    job = galaxy.submit("--hold", "--output", "nolog", galaxy.write("job.ctl", "@echo old\n"))
    galaxy.write("job.ctl", "@echo new\n")
    galaxy.run("release", job)
    assert "job.ctl has changed" in galaxy.run("log", "--follow", job).stdout and galaxy.finish(job)["state"] == "succeeded"


def test_an_edit_does_not_reach_a_running_script(galaxy):
    job = galaxy.submit(galaxy.write("job.sh", "touch up\nuntil [ -e go ]; do sleep 0.02; done\necho old\n"))
    until((galaxy.work / "up").exists)
    galaxy.write("job.sh", "echo new\n" * 20)
    galaxy.write("go", "")
    assert galaxy.finish(job)["state"] == "succeeded" and galaxy.log(job) == "old\n"


def test_the_version_that_runs_is_named_and_can_be_renewed(galaxy):
    galaxy.write("project/helper.py", "WORD = 'neighbour'\n")
    job = galaxy.submit("--hold", galaxy.write("project/job.py", "import helper\nprint('old', helper.WORD)\n"))
    galaxy.write("project/job.py", "print('new')\n")
    galaxy.run("release", job)
    galaxy.run("wait", job)
    remark, line = galaxy.log(job).splitlines()
    assert "job.py has changed" in remark and "submitted version" in remark and line == "old neighbour"
    assert "job.py has changed" in galaxy.show(job)["reason"]
    assert "--reread" in galaxy.run("rerun", "--wait", job).stderr and galaxy.log(job).endswith("old neighbour\n")
    assert galaxy.run("rerun", "--wait", "--reread", job).stderr == "" and galaxy.log(job).endswith("]\nnew\n")


def test_a_script_that_has_been_removed_runs_without_remark(galaxy):
    script = galaxy.write("job.sh", 'dirname "$0"\n')
    job = galaxy.submit("--hold", script)
    script.unlink()
    galaxy.run("release", job)
    assert galaxy.finish(job)["reason"] == "" and galaxy.log(job) == f"{galaxy.work}\n"


def test_only_the_chosen_members_get_the_new_text(galaxy):
    first, second = galaxy.json("submit", "--hold", "--array", "1-2", galaxy.write("job.sh", "echo old\n"))
    galaxy.write("job.sh", "echo new\n")
    galaxy.run("modify", second["id"], "--reread")
    galaxy.kill("quasar")
    galaxy.run("release", first["array"])
    galaxy.run("wait")
    assert [galaxy.log(each["id"]).split()[-1] for each in (first, second)] == ["old", "new"]


@pytest.mark.parametrize("name, program, text", [
    ("job.py", "python3", "import sys, time\nprint('epoch', sys.argv[1])\ntime.sleep(100)\n"),
    ("job.pl", "perl", '#!/usr/bin/perl -w\nprint "epoch @ARGV\\n";\nsleep 100;\n'),
    ("job.rb", "ruby", 'puts "epoch #{ARGV[0]}" if __FILE__ == $0\nsleep 100\n'),
])
def test_a_scripts_output_shows_at_once(galaxy, name, program, text):
    require_programs(program)
    job = galaxy.submit(galaxy.write(name, text), 1)
    until(lambda: galaxy.log(job) == "epoch 1\n")


def test_silence_is_explained(galaxy):
    silent = galaxy.submit(*galaxy.blocker())
    until(lambda: "stdbuf" in galaxy.run("log", silent).stderr)


@pytest.mark.parametrize("name, text", [("job.sh", "sleep 100 &"), ("job.ctl", "@sleep 100 &"), ("job.ctl", "@nohup sleep 100 >/dev/null 2>&1 &")])
def test_killed_background_work_is_named(galaxy, name, text):
    job = galaxy.json("submit", "--wait", galaxy.write(name, f"{text} until grep -q sleep /proc/$!/comm; do :; done\n"))
    assert all("background work was killed" in said and "sleep" in said for said in (job["reason"], galaxy.log(job["id"])))


def test_standard_error_has_a_file_for_each_member(galaxy):
    members = galaxy.json("submit", "--wait", "--array", "1-2", "--stderr", "errors.txt", "-c", "echo out; echo bad $GALAXY_ARRAY_INDEX >&2")
    assert galaxy.lines("errors.2.txt") == ["bad 2"] and galaxy.log(members[1]["id"]) == "out\n"
    assert galaxy.run("log", "--stderr", members[0]["id"]).stdout == "bad 1\n"
    assert "cannot write" in galaxy.run("submit", "--stderr", "no/such", "--", "true", status=1).stderr
    assert "terminal" in galaxy.run("submit", "--stderr", "errors", galaxy.write("job.ctl", "@true\n"), status=1).stderr


@pytest.mark.parametrize("words", [["--", "seq", 30000], ["job.ctl"]], ids=["plain", "control"])
def test_a_limited_log_keeps_its_beginning_and_end(galaxy, words):
    galaxy.write("job.ctl", "@seq 30000\n")
    job = galaxy.json("submit", "--wait", "--log-limit", "8K", *words)
    log = galaxy.log(job["id"])
    assert 7000 < len(log) <= 8192 and "left out" in log and "log limit" in job["reason"]
    assert {"1", "30000"} <= set(log.split()) and "15000" not in log


def test_a_log_within_its_limit_is_whole(galaxy):
    job = galaxy.json("submit", "--wait", "--log-limit", "8K", "--", "head", "-c", 8192, "/dev/zero")
    assert galaxy.log(job["id"]) == "\0" * 8192 and job["reason"] == ""


def test_a_limited_log_that_cannot_be_written_fails_the_job(galaxy):
    job = galaxy.json("submit", "--wait", "--log-limit", "1M", "--log", "/dev/full", "--", "echo", "lost", status=1)
    assert "No space" in job["reason"]
