"""A job has its submitter's surroundings or the machine's, and never a bystander's."""

import os
import platform
import time

import pytest
from decks import deck, folder
from harness import BIN, needs_root, until

# What the kernel says of the process that runs it.
REPORT = """grep -v locks /proc/self/limits; grep -E '^(Umask|Sig[BI]|NoNewPrivs|Cpus_allowed:|THP)' /proc/self/status
nice; chrt -p $$ | cut -d: -f2; ionice; cat /proc/$$/oom_score_adj /proc/$$/personality; cat /proc/self/timerslack_ns /proc/self/coredump_filter
"""
PRCTL = "import ctypes, os, signal, sys; ctypes.CDLL(None).prctl({}, {}, 0, 0, 0); " \
        "[signal.signal(each, signal.SIG_DFL) for each in (13, 25)]; os.execvp(sys.argv[1], sys.argv[1:])"
# Each runs the words that follow it with one thing changed.
REVERSIBLE = [
    "prlimit --fsize=50000000: --nofile=300: --stack=4000000: --cpu=900: --as=90000000000: --core=1000:",
    f"taskset -c {min(os.sched_getaffinity(0))}", "ionice -c 3", "chrt -b 0", "choom -n 500 --", f"setarch {platform.machine()} -R",
    f"python3 -c '{PRCTL.format(29, 900000)}'", f"python3 -c '{PRCTL.format(41, 1)}'",
    """sh -c 'echo 7 >/proc/self/coredump_filter; exec "$@"' sh"""]
IRREVERSIBLE = {"nice -n 7": "nice", "prlimit --fsize=50000000": "ulimit -f", "prlimit --nofile=300:4000": "ulimit -n",
                "setpriv --no-new-privs": "no_new_privs", "chrt -i 0": "IDLE"}
EVERYTHING = " ".join(REVERSIBLE + ["nice -n 7", "prlimit --data=80000000000", "setpriv --no-new-privs"])


def shell(galaxy, line, **options):
    return galaxy.command("bash", "-c", line, **options)


@pytest.fixture
def personal(request):
    """An instance of a user who is not root, as root can undo what others cannot."""
    if os.geteuid() != 0:
        yield request.getfixturevalue("galaxy")
        return
    user = request.getfixturevalue("site").first
    user.home = user.work.parent / "home"
    user.env["GALAXY_HOME"] = str(user.home)
    yield user
    user.close()


def assert_as_at_the_prompt(galaxy, prefix, job="-- sh report"):
    galaxy.write("report", f"exec >seen\n{REPORT}")
    shell(galaxy, f"{prefix} sh report")
    # A job ignores and blocks no signal, even if these tests were started under nohup.
    expected = [line[:8] + "0" * 16 if line.startswith("Sig") else line for line in galaxy.lines("seen")]
    (galaxy.work / "seen").unlink()
    assert shell(galaxy, f"{prefix} galaxy submit --wait {job}").stderr == ""
    assert galaxy.lines("seen") == expected


@pytest.mark.parametrize("job", ["-- sh report", "job.ctl", "--array 1-1 -- sh report"])
def test_a_job_has_its_submitters_settings_and_the_next_has_none_of_them(personal, job):
    personal.write("job.ctl", "@sh report\n")
    personal.run("start")
    assert_as_at_the_prompt(personal, EVERYTHING, job)
    assert_as_at_the_prompt(personal, "", job)


def test_a_job_has_nothing_from_whoever_started_the_instance(personal):
    shell(personal, f"trap '' INT USR1; umask 077; {' '.join(REVERSIBLE)} galaxy queue")
    assert_as_at_the_prompt(personal, "")


def test_a_job_has_nothing_from_an_earlier_job_that_changed_their_runner(personal):
    personal.run("submit", "--wait", "--", "sh", "-c", "renice -n 9 $PPID; prlimit --pid $PPID --fsize=9000000")
    assert_as_at_the_prompt(personal, "")


@pytest.mark.parametrize("prefix", IRREVERSIBLE)
def test_what_cannot_be_undone_is_said_with_the_way_out(personal, prefix):
    shell(personal, f"{prefix} galaxy queue")
    said = personal.run("submit", "--wait", "--", "true").stderr
    for text in (said, personal.show(1)["reason"]):
        assert IRREVERSIBLE[prefix] in text and "galaxy stop; galaxy start" in text
    assert shell(personal, f"{prefix} galaxy submit --wait -- true").stderr == ""
    shell(personal, "galaxy stop; galaxy start")
    assert_as_at_the_prompt(personal, "")


@needs_root
@pytest.mark.parametrize("prefix, words", [("unshare -m", "namespaces"), ("setpriv --groups 4", "groups")])
def test_other_confinement_is_said_too(galaxy, prefix, words):
    shell(galaxy, f"{prefix} galaxy queue")
    assert words in galaxy.run("submit", "--", "true").stderr


def test_a_control_file_runs_under_a_low_limit_on_open_files(galaxy):
    galaxy.write("job.ctl", "@echo fine\n")
    galaxy.run("start")
    assert "fine" in shell(galaxy, "ulimit -n 64; galaxy submit --follow job.ctl").stdout


def test_a_notice_has_the_submitters_settings(personal):
    personal.run("start")
    personal.configure("notify: 'nice >seen.part; mv seen.part seen'\n")
    personal.run("reload")
    expected = shell(personal, "nice -n 3 nice").stdout.split()
    shell(personal, "nice -n 3 galaxy submit --notify -- true")
    assert until(lambda: personal.lines("seen")) == expected


@needs_root
def test_in_a_shared_instance_a_job_is_no_better_off_than_the_daemons(site):
    site.start()
    assert_as_at_the_prompt(site.first, EVERYTHING)
    report = "nice; chrt -p $$ | cut -d: -f2; ionice"
    usual = site.root.run("submit", "--follow", "--", "sh", "-c", report).stdout
    favoured = shell(site.root, f"nice -n -5 ionice -c 1 galaxy submit --follow -- sh -c '{report}'")
    assert favoured.stdout == usual


def test_a_job_submitted_by_a_job_has_none_of_its_devices(galaxy):
    galaxy.configure("streams: 2\nresources: {gpu: {devices: [5]}, tape: {devices: [st0], variable: TAPE}}\nnotify: 'env >n; mv n notice'\n")
    galaxy.env["MINE"] = "kept"
    galaxy.write("outer.sh", "echo $CUDA_VISIBLE_DEVICES $TAPE >outer\ngalaxy submit --wait --notify -- sh -c 'env >inner'\n")
    galaxy.run("submit", "--wait", "--gpus", 1, "--resource", "tape=1", "--array", "3-3", "outer.sh")
    assert galaxy.lines("outer") == ["5 st0"]
    for seen in (galaxy.lines("inner"), until(lambda: galaxy.lines("notice"))):
        assert "MINE=kept" in seen
        assert not [line for line in seen if line.startswith(("CUDA_VISIBLE_DEVICES=5", "TAPE=", "GALAXY_RESOURCE_", "GALAXY_ARRAY_INDEX=3"))]


BYSTANDER = "TZ=XYZ-7:13 LANG=POSIX LC_TIME=POSIX SECRET=word PATH=/bystander:$PATH prlimit --fsize=50000000:"
TELLING = deck("$TOPS20\n@{ env; ulimit -f; } >PART; mv PART SEEN\n")


def assert_nothing_of_the_bystander(lines):
    assert not [line for line in lines if "XYZ" in line or "POSIX" in line or "bystander" in line or "SECRET" in line]
    assert lines[-1] == "unlimited"


def test_a_dropped_deck_has_the_machines_surroundings(galaxy):
    shell(galaxy, f"{BYSTANDER} galaxy start")
    (galaxy.home / "reader/deck").write_text(TELLING)
    (seen,) = until(lambda: list(galaxy.home.glob("decks/*/SEEN")))
    assert_nothing_of_the_bystander(seen.read_text().splitlines())


def test_a_deck_that_is_read_has_its_submitters(galaxy):
    shell(galaxy, f"{BYSTANDER} galaxy start")
    shell(galaxy, "ulimit -f 70000; TZ=JST-9 PATH=$PATH:/mine TOKEN=word galaxy read --wait -", input=TELLING)
    seen = (folder(galaxy) / "SEEN").read_text().splitlines()
    assert "TZ=JST-9" in seen and seen[-1] == "70000" and f"PATH={BIN}/commands:{galaxy.env['PATH']}:/mine" in seen
    until(lambda: os.listdir(galaxy.home / "reader") == [".claimed"], "the reader to be empty")


def test_a_printers_command_and_banner_have_the_machines_surroundings(galaxy):
    command = f"cd {galaxy.work}; cat >text; {{ env; ulimit -f; }} >seen"
    galaxy.configure(f"printers: [{{name: lp0, device: 'command:{command}', format: text}}]")
    shell(galaxy, f"{BYSTANDER} galaxy start")
    began = time.time()
    galaxy.run("print", "--wait", galaxy.write("file", "text\n"))
    assert_nothing_of_the_bystander(galaxy.lines("seen"))
    minutes = {galaxy.command("date", "-d", f"@{moment}", "+%H:%M:").stdout.strip() for moment in (began, time.time())}
    assert any(minute in (galaxy.work / "text").read_text() for minute in minutes)
