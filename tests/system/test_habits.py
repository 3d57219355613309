"""What users of other queues type works, or draws the right line. Names, ranges and times mean one thing."""

import pytest
from harness import Terminal


def said(galaxy, *words, status=0):
    return galaxy.run("submit", "--hold", *words, status=status).stderr


@pytest.mark.parametrize("words, command, warning", [
    (["ls", "-l", "-f"], ["ls", "-l", "-f"], ""),
    (["ls", "--name", "x"], ["ls", "--name", "x"], "--name goes to ls"),
    (["job.sh", "--rate", "-1", "-c", "x"], ["--rate", "-1", "-c", "x"], ""),
    (["job.sh", "--wiat"], ["--wiat"], "did you mean --wait?"),
    (["job.sh", "a", "--name", "x"], ["a"], "galaxy submit job.sh -- a --name x"),
    (["job.sh", "--name", "x", "--", "--time"], ["--time"], ""),
    (["echo a | cat", "--name", "x"], ["echo a | cat"], "shell line"),
    (["--", "cd /; pwd"], ["cd /; pwd"], "shell line"),
    (["--", "echo", "a", "|", "cat"], ["echo", "a", "|", "cat"], "-c 'echo a | cat'"),
    (["--", "A=1", "env"], ["A=1 env"], "-c 'A=1 env'"),
    (["--grid", "N=1..9", "true"], ["true"], "N=$(seq -s,"),
    (["--log", "out-%j.txt", "true"], ["true"], "%j stays"),
    (["main.c"], [], "galaxy submit -- PROGRAM main.c"),
    (["--", "job.py", "x"], ["python3", "job.py", "x"], "run with python3"),
    (["--after", "1800", "--", "true"], ["true"], "18:00"),
    (["--after", "3", "--", "true"], ["true"], "--needs 3"),
    (["--after", "+3", "--", "true"], ["true"], ""),
    (["slurm.sh"], [], "galaxy submit --array 1-3%2 --wall 10m --memory 500M --gpus 2 slurm.sh (this leaves out --qos)"),
])
def test_a_habit_is_understood(galaxy, words, command, warning):
    galaxy.write("job.sh", "true\n")
    galaxy.write("job.py", "pass\n")
    galaxy.write("main.c", "int main() {}\n")
    galaxy.write("slurm.sh", "#!/bin/sh\n#SBATCH --array=1-3%2 -t 10\n#SBATCH --mem 500 # each\n#SBATCH --gres=gpu:2 --qos=low\n")
    warnings = said(galaxy, *words)
    assert warning in warnings and bool(warning) == bool(warnings) and galaxy.show(1)["command"] == command


@pytest.mark.parametrize("words, hint", [
    (["submit", "--job-name", "x", "--", "true"], "--name"),
    (["submit", "--dependency=afterok:3", "--", "true"], "--needs"),
    (["submit", "-c", "4", "job.sh"], "--cores 4"),
    (["submit", "-c", "echo", "a"], "quotes"),
    (["submit", "--output", "out.txt", "job.sh"], "--log out.txt"),
    (["submit", "--after", "3,4", "job.sh"], "--needs 3,4"),
    (["submit", "job.sh", "--rate", "1", "--wait"], "job.sh -- --rate 1 --wait"),
    (["submit", "--exit-code", "job.sh"], "--wait"),
    (["submit", "--grid", "A=1,,2", "job.sh"], "RATE=0.1,0.2"),
    (["submit", "--grid", "A=1", "--grid", "A=2", "job.sh"], "twice"),
    (["submit", "--grid", "A=1\n2", "job.sh"], "commas"),
    (["submit", "--grid", "A=1", "2", "job.sh"], "A=1,2"),
    (["submit", "--grid", "A=1", "--env", "A=2", "job.sh"], "--grid sets A"),
    (["log", "--tial", "3"], "--tail"),
    (["submit", "--after", "build", "job.sh"], "--needs build"),
    (["submit", "--begin", "18:00", "job.sh"], "--after"),
    (["stop", "3"], "cancel"),
    (["cancel", "one", "--name", "other"], "'one' has no place"),
    (["add", "true"], "submit"),
    (["kill", "3"], "cancel"),
    (["puase", "3"], "pause"),
])
def test_a_refusal_names_the_right_form(galaxy, words, hint):
    galaxy.write("job.sh", "true\n")
    assert hint in galaxy.run(*words, status=2).stderr and not (galaxy.home / "state").exists()


def test_a_bare_number_is_questioned_where_it_means_more_elsewhere(galaxy):
    for words, hint in ((["submit", "--time", 90, "true"], "90m is minutes"), (["clean", "--older", 7], "needs a unit, as in 7d")):
        with Terminal(galaxy, *words) as terminal:
            terminal.expect(hint)
    assert "7 seconds" in galaxy.run("clean", "--older", 7).stderr


def test_choosing_a_gpu_by_hand_draws_a_hint(galaxy):
    galaxy.configure("resources: {gpu: 2}\n")
    assert "--gpus" in said(galaxy, "--env", "CUDA_VISIBLE_DEVICES=1", "true")
    assert said(galaxy, "--env", "CUDA_VISIBLE_DEVICES=2", "true") == said(galaxy, "--env", "CUDA_VISIBLE_DEVICES=1", "--gpus", 1, "true") == ""


def test_help_begins_with_examples_and_the_common_options(galaxy):
    text = galaxy.run("submit", "--help").stdout
    assert text.index("Examples:") < text.index("--retries N") < text.index("More options:") < text.index("--sequence")
    assert "galaxy submit -- make" in "".join(galaxy.run("--help").stdout.splitlines()[:8])


def test_a_name_means_the_same_in_every_command(galaxy):
    old = galaxy.json("submit", "--wait", "--name", "sweep", "--", "false", status=1)["id"]
    members = galaxy.json("submit", "--wait", "--name", "sweep", "--array", "1-2", "-c", "echo ran; exit 1", status=1)
    ids = [each["id"] for each in members]
    assert galaxy.show("sweep")["members"] == ids and galaxy.log("sweep").count("ran") == 2
    assert galaxy.run("log").stdout == galaxy.log("sweep")
    assert [each["id"] for each in galaxy.json("wait", "sweep", status=1)] == ids
    assert "--named sweep" in galaxy.run("rerun", "--failed", "--hold", "sweep").stderr
    assert [each["id"] for each in galaxy.json("cancel", "sweep")] == ids
    assert [each["id"] for each in galaxy.json("clean", "sweep")] == ids
    assert galaxy.show("sweep")["id"] == old and galaxy.show(old)["attempts"] == 1


def test_force_and_prerequisites_take_names_and_ranges(galaxy):
    galaxy.configure("streams: 1\n")
    galaxy.run("streams", 0)
    build, _, _ = (galaxy.submit("--name", name, "true") for name in ("build", "two", "three"))
    held = galaxy.submit("--hold", "--name", "later", "--needs", "BUILD", "--follows", "2-3", "true")
    assert (galaxy.show(held)["needs"], galaxy.show(held)["follows"]) == ([build], [2, 3])
    assert galaxy.json("modify", "later", "--drop", "two")[0]["follows"] == [3]
    for words, refusal in ((["force", "build", "nothing"], "no request named nothing"), (["force", "build", "later"], "it is held"),
                           (["submit", "--needs", "nothing", "true"], "no request named nothing"),
                           (["cancel", "--named", "1-3"], "no request named 1-3")):
        assert refusal in galaxy.run(*words, status=1).stderr
    assert galaxy.show(build)["state"] == "waiting"
    assert [each["id"] for each in galaxy.json("force", "2-3", "build")] == [1, 2, 3]
    galaxy.run("wait", "1-3")
    assert "but succeeded" in galaxy.run("force", "build", status=1).stderr


def test_a_member_goes_by_the_name_that_the_queue_shows(galaxy):
    galaxy.run("submit", "--hold", "--name", "sweep", "--array", "0-30:10", "--", "printenv", "GALAXY_ARRAY_INDEX")
    assert galaxy.show("sweep[20]")["id"] == galaxy.show("1_20")["id"] == galaxy.json("release", "1[20]")[0]["id"] == 4
    galaxy.run("wait", "sweep[20]")
    assert galaxy.log("sweep[20]") == "20\n" and "no request named" in galaxy.run("cancel", "sweep[5]", status=1).stderr
    with Terminal(galaxy, "log", "--follow", "sweep[0]") as terminal:
        terminal.expect("is held")


def test_a_range_is_ids_unless_it_is_a_name(galaxy):
    def ids(*words):
        return [each["id"] for each in galaxy.json(*words)]

    for _ in range(4):
        galaxy.submit("--hold", "--", "true")
    named = galaxy.submit("--hold", "--name", "1-2", "--needs", "2-4", "--", "true")
    assert galaxy.show("1-2")["needs"] == [2, 3, 4] and ids("cancel", "1-2") == [named]
    assert ids("queue", "2-3") == ids("show", "2-3") == ids("modify", "2-3", "--priority", 5) == [2, 3]
    assert "no request 6" in galaxy.run("release", "3-9", status=1).stderr
    assert ids("release", "1-4") == ids("wait", "1-4") == [1, 2, 3, 4]
    galaxy.run("clean", 3)
    assert ids("rerun", "--wait", "2-4") == ids("clean", "2-4") == [2, 4]
    galaxy.run("wait", "2-4")
    galaxy.run("wait", "2-5", status=1)


def test_times_are_in_the_users_zone(galaxy):
    galaxy.run("start", env={**galaxy.env, "TZ": "UTC0"})
    galaxy.env["TZ"] = "JST-9"
    job = galaxy.submit("--after", "2090-01-02T23:00", "--", "true")
    assert all("2090-01-02 23:00:00 JST" in text for text in (galaxy.run("queue").stdout, galaxy.show(job)["reason"]))
    assert "2090-01-02 22:00:00 JST" in galaxy.run("modify", job, "--deadline", "2090-01-02T22:00", status=1).stderr
    assert "2001-01-02 05:00:00 JST" in said(galaxy, "--deadline", "2001-01-02T05:00", "--", "true", status=1)
