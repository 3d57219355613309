"""Jobs on a real two-node Slurm. The tests share one cluster, so they run one after another."""

import contextlib
import os
import re
import shutil
import signal
import socket
import subprocess
import tempfile
from pathlib import Path

import pytest
from harness import SAMPLES, alive, needs_root, needs_samples, require_programs, until

pytestmark = [needs_root, needs_samples, pytest.mark.xdist_group("slurm")]
START = SAMPLES.parent / "tools/start-slurm"
CONFIGURATION = "slurm: {streams: 4, partition: main, poll: 0.3, settle: 2, timeout: 5%s}\n"


class Cluster:
    def __init__(self, folder):
        self.folder, self.conf = folder, str(folder / "slurm.conf")

    def run(self, *words):
        return subprocess.run(words, env={**os.environ, "SLURM_CONF": self.conf}, check=True, capture_output=True, text=True).stdout

    def job(self, request):
        return dict(re.findall(r"(\S+?)=(\S*)", self.run("scontrol", "show", "job", str(request["slurm_job_id"]))))


def free_ports():
    for first in range(20000 + os.getpid() % 1000 * 3, 30000, 3):
        if all(socket.socket().connect_ex(("127.0.0.1", port)) for port in range(first, first + 3)):
            return first


@pytest.fixture(scope="module")
def cluster():
    require_programs("slurmctld", "slurmd", "sbatch", "munged")
    with tempfile.TemporaryDirectory(prefix="galaxy-slurm-") as folder:
        os.chmod(folder, 0o755)
        extra = "MessageTimeout=2\nKillWait=5\nSchedulerParameters=batch_sched_delay=0,sched_interval=1"
        settings = {"PORT": str(free_ports()), "CPUS": "2", "EXTRA": extra}
        subprocess.run([START, "start", folder], env={**os.environ, **settings}, check=True, stdout=subprocess.DEVNULL)
        yield Cluster(Path(folder))
        subprocess.run([START, "stop", folder], check=True)


@pytest.fixture
def slurm(galaxy, cluster):
    galaxy.configure(CONFIGURATION % "")
    galaxy.env["SLURM_CONF"] = cluster.conf
    return galaxy


def stand_in(galaxy, name, script):
    """For a fault that Slurm cannot be made to show. $REAL is the real command."""
    galaxy.write(f"fake/{name}", f"#!/bin/bash\nREAL={shutil.which(name)}\ncd {galaxy.work}\n{script}\n").chmod(0o755)
    galaxy.env["PATH"] = f"{galaxy.work}/fake:{galaxy.env['PATH']}"


def running(galaxy, *words):
    request = galaxy.submit("--on", "slurm", *words)
    galaxy.runner(request)
    return galaxy.show(request)


def test_all_of_batcon_works_on_a_node(slurm, cluster):
    slurm.write("job.ctl", "@read x; echo $x on $SLURMD_NODENAME\n*hello\n@PLEASE Go on?\n@galaxy submit --name inner --directory .. -- true\n"
                           "@false\n%ERR:: @echo handled\n")
    request = running(slurm, "--cores", 2, "--wall", "10m", "--account", "a b'$(x)", "job.ctl")
    job = cluster.job(request)
    assert (job["NumCPUs"], job["TimeLimit"], job["Requeue"], job["NodeList"]) == ("2", "00:12:00", "0", request["node"])
    question = slurm.question()
    slurm.kill("batcon", "quasar")
    slurm.opr(f"RESPOND {question['id']} yes")
    log = slurm.run("log", "--follow", request["id"]).stdout
    assert f"hello on {request['node']}" in log and "USER\thandled" in log and slurm.finish(request["id"])["state"] == "failed"
    assert slurm.finish("inner")["state"] == "succeeded" and until(lambda: slurm.show(request["id"]).get("pages"))


def test_pending_jobs_say_why_and_can_be_cancelled(slurm, cluster):
    cluster.run("scontrol", "update", "PartitionName=main", "State=DOWN")
    try:
        ids = [slurm.submit("--on", "slurm", "--", "touch", "ran") for _ in range(5)]
        until(lambda: all("PENDING in Slurm: PartitionDown" in slurm.show(each)["reason"] for each in ids[:4]))
        assert "Slurm stream" in slurm.show(ids[4])["reason"] and len(cluster.run("squeue", "-h").splitlines()) == 4
        assert [each["state"] for each in slurm.json("cancel", *ids)] == ["cancelled"] * 5 and cluster.run("squeue", "-h") == ""
    finally:
        cluster.run("scontrol", "update", "PartitionName=main", "State=UP")
    assert not (slurm.work / "ran").exists()


def test_a_running_job_can_be_cancelled_and_a_refusal_is_a_failure(slurm):
    request = running(slurm, *slurm.blocker())
    assert slurm.json("cancel", request["id"])[0]["state"] == "cancelled"
    refused = slurm.json("submit", "--wait", "--on", "slurm", "--partition", "none", "--", "true", status=1)
    assert "Slurm refused" in refused["reason"] and "partition" in refused["reason"]


def test_a_job_on_a_node_is_paused_and_signalled_but_keeps_its_time_limit(slurm):
    job = running(slurm, "-c", "trap 'exit 9' USR1; touch up; while :; do sleep 0.05; done")["id"]
    until((slurm.work / "up").exists)
    assert "own time limit runs on" in slurm.run("pause", job).stderr and "paused" in slurm.show(job)["reason"]
    assert "keeps the time limit" in slurm.run("modify", job, "--wall", "1h", status=1).stderr
    slurm.run("signal", "--main", "USR1", job)
    slurm.run("resume", job)
    slurm.run("wait", "--exit-code", job, status=9)


def test_jobs_overflow_when_the_local_streams_are_full(slurm):
    slurm.configure("streams: 1\n" + CONFIGURATION % ", overflow: true")
    local = slurm.submit(*slurm.blocker())
    assert slurm.json("submit", "--wait", "--", "true")["on"] == "slurm" and slurm.show(local)["on"] == "local"


@pytest.mark.parametrize("fault", ["echo 'Socket timed out on send/recv operation' >&2; exit 1", "exec sleep 100",
                                   "kill -9 $(cat batcon) $PPID"])
def test_a_job_is_submitted_once_whatever_becomes_of_sbatch(slurm, cluster, fault):
    stand_in(slurm, "sbatch", f'"$REAL" --hold "$@" >>submitted; {fault}')
    slurm.write("batcon", str(slurm.json("start")["daemons"]["batcon"]["pid"]))
    request = slurm.submit("--on", "slurm", "--", "sh", "-c", "echo >>runs")
    cluster.run("scontrol", "release", str(until(lambda: slurm.show(request)["slurm_job_id"])))
    assert slurm.finish(request)["state"] == "succeeded" and len(slurm.lines("submitted")) == len(slurm.lines("runs")) == 1


def test_an_outside_scancel_is_never_success(slurm, cluster):
    request = running(slurm, "--", "sh", "-c", "trap 'exit 0' TERM; while :; do sleep 0.1; done")
    cluster.run("scancel", str(request["slurm_job_id"]))
    assert slurm.finish(request["id"])["state"] == "cancelled"


@pytest.mark.parametrize("state", ["TIMEOUT", "OUT_OF_MEMORY", "PREEMPTED"])
def test_slurms_verdict_outweighs_the_exit_status(slurm, state):
    stand_in(slurm, "squeue", f'set -o pipefail; "$REAL" "$@" | sed s/COMPLETED/{state}/')
    request = slurm.json("submit", "--wait", "--on", "slurm", "--", "true", status=1)
    assert request["state"] == "failed" and state in request["reason"]


def test_a_lost_node_follows_the_checkpoint(slurm, cluster):
    slurm.write("job.ctl", "@echo top >>runs\n@CHKPNT MID\nMID:: @echo middle >>runs\n@[ $GALAXY_ATTEMPT = 2 ] || sleep 1000\n")
    request = running(slurm, "job.ctl")
    until(lambda: len(slurm.lines("runs")) == 2)
    cluster.run("scontrol", "update", f"NodeName={request['node']}", "State=DOWN", "Reason=test")
    try:
        assert slurm.finish(request["id"])["state"] == "succeeded"
    finally:
        with contextlib.suppress(subprocess.CalledProcessError):  # It may have come back by itself.
            cluster.run("scontrol", "update", f"NodeName={request['node']}", "State=RESUME")
    assert slurm.lines("runs") == ["top", "middle", "middle"] and not alive(request["runner_pid"])
    assert "NODE_FAIL" in slurm.log(request["id"])


def test_slurms_own_requeue_adds_no_second_run(slurm, cluster):
    request = running(slurm, "--", "sh", "-c", "echo >>runs; sleep 1000")
    job = str(request["slurm_job_id"])
    cluster.run("scontrol", "update", f"JobId={job}", "Requeue=1")
    cluster.run("scontrol", "requeue", job)
    until(lambda: cluster.job(request)["JobState"] == "PENDING")
    assert "Slurm requeued" in slurm.finish(request["id"])["reason"]
    assert cluster.job(request)["JobState"] == "CANCELLED" and len(slurm.lines("runs")) == 1


def test_a_job_has_slurms_variables_whatever_its_submitter_and_the_starter_had(slurm):
    slurm.env.update(SQUEUE_PARTITION="other", SQUEUE_NAMES="other", CUDA_VISIBLE_DEVICES="1")
    request = running(slurm, "--", "sh", "-c", 'echo "[$CUDA_VISIBLE_DEVICES] $SLURM_SUBMIT_DIR"; sleep 3')
    assert slurm.finish(request["id"])["state"] == "succeeded" and slurm.log(request["id"]) == f"[] {slurm.work}\n"


def test_a_job_may_have_itself_renamed(slurm):
    slurm.run("submit", "--wait", "--on", "slurm", "-c", "scontrol update JobId=$SLURM_JOB_ID JobName=mine && sleep 3")


def test_a_strangers_job_with_the_same_number_is_left_alone(slurm, cluster):
    stranger = cluster.run("sbatch", "--parsable", "--hold", "--wrap=true").strip()
    try:
        stand_in(slurm, "sbatch", f"echo {stranger}")
        request = slurm.submit("--on", "slurm", "--", "true")
        until(lambda: slurm.show(request)["slurm_job_id"])
        slurm.run("cancel", request, status=None)
        assert slurm.finish(request)["state"] == "cancelled" and cluster.job({"slurm_job_id": stranger})["JobState"] == "PENDING"
    finally:
        cluster.run("scancel", stranger)


def test_a_suspended_job_can_be_cancelled(slurm, cluster):
    request = running(slurm, *slurm.blocker())
    cluster.run("scontrol", "suspend", str(request["slurm_job_id"]))
    until(lambda: Path(f"/proc/{request['runner_pid']}/stat").read_text().split()[2] == "T")
    slurm.run("cancel", request["id"], status=None)
    assert slurm.finish(request["id"])["state"] == "cancelled" and cluster.job(request)["JobState"] == "CANCELLED"


def test_a_sites_banner_and_a_passing_fault_are_no_refusal(slurm):
    stand_in(slurm, "sbatch", 'echo >>tries; [ $(wc -l <tries) -gt 4 ] || { echo "System submissions disabled" >&2; exit 1; }\n'
                              'echo 1000; "$REAL" "$@"')
    slurm.run("submit", "--wait", "--on", "slurm", "--", "true")
    assert len(slurm.lines("tries")) == 5


def test_an_unknown_answer_is_tried_three_times(slurm):
    stand_in(slurm, "sbatch", 'echo >>tries; echo "Unspecified error" >&2; exit 1')
    request = slurm.json("submit", "--wait", "--on", "slurm", "--", "true", status=1)
    assert request["reason"] == "Slurm refused the job: Unspecified error" and len(slurm.lines("tries")) == 3


def test_a_job_that_slurm_will_not_take_waits_for_its_turn_here(slurm):
    slurm.configure("resources: {licence: 1}\n" + CONFIGURATION % ", overflow: true")
    slurm.submit("--resource", "licence=1", *slurm.blocker())
    slurm.write("out", "stale\n")
    request = slurm.submit("--resource", "licence=1", "--log", "out", "--supersede", "--", "ls", "go")
    until(lambda: "it is to run here, as Slurm refused" in (slurm.show(request)["reason"] or ""))
    slurm.write("go", "")
    assert slurm.finish(request)["state"] == "succeeded" and slurm.lines("out") == ["go"]


def test_a_job_on_another_cluster_is_asked_about_there(slurm):
    stand_in(slurm, "sbatch", 'echo "$("$REAL" "$@");annex"')
    stand_in(slurm, "squeue", '[ "${*: -1}" != --clusters=annex ] || exec "$REAL" "${@:1:$#-1}"')
    request = slurm.json("submit", "--wait", "--on", "slurm", "--", "sleep", "3")
    assert str(request["slurm_job_id"]).isdigit()


def test_a_job_ends_even_if_its_journal_is_spoilt_as_it_is_given_up(slurm):
    stand_in(slurm, "scancel", f'"$REAL" "$@"; for each in {slurm.home}/state/spool/*.jobs/*.journal; do [ -e spoilt ] || echo spoilt | tee spoilt >>$each; done')
    stand_in(slurm, "squeue", "exit 0")
    stand_in(slurm, "sbatch", "echo 999999")
    assert "lost" in slurm.json("submit", "--wait", "--on", "slurm", "--", "true", status=1)["reason"]


def test_a_file_system_that_remembers_sizes_loses_no_outcome(slurm, tmp_path):
    require_programs("bindfs")
    for name in ("server", "mounted"):
        (tmp_path / name).mkdir()
    slurm.command("bindfs", "--multithreaded", "--enable-lock-forwarding", "-o", "attr_timeout=1000", "../server", "../mounted")
    try:
        slurm.configure(CONFIGURATION % "" + f"spool: {tmp_path}/mounted/spool\n")
        stand_in(slurm, "sbatch", 'exec "$REAL" "${@/mounted/server}"')  # The node has its own view.
        slurm.run("submit", "--wait", "--on", "slurm", "--array", "1-3", "--", "true")
    finally:
        slurm.close()
        subprocess.run(["umount", "--lazy", tmp_path / "mounted"], check=True)


def test_a_forgotten_job_is_settled(slurm):
    stand_in(slurm, "squeue", "exit 0")
    slurm.run("submit", "--wait", "--on", "slurm", "--", "true")
    request = running(slurm, *slurm.blocker())
    assert "no longer knows" in slurm.finish(request["id"])["reason"] and until(lambda: not alive(request["runner_pid"]))


def test_jobs_wait_and_say_why_while_the_controller_is_down(slurm, cluster):
    controller = int((cluster.folder / "slurmctld.pid").read_text())
    os.kill(controller, signal.SIGTERM)
    until(lambda: not alive(controller))
    try:
        request = slurm.submit("--on", "slurm", "--", "true")
        until(lambda: "waiting for Slurm" in slurm.show(request)["reason"])
    finally:
        cluster.run("slurmctld", "-f", cluster.conf)
    assert slurm.finish(request)["state"] == "succeeded"


def test_a_job_goes_to_slurm_as_its_owner(site, cluster):
    site.root.env["SLURM_CONF"] = cluster.conf
    site.start(CONFIGURATION % "")
    request = site.first.json("submit", "--wait", "--on", "slurm", "--", "id", "-un")
    assert site.first.log(request["id"]).strip() == site.first.name and cluster.job(request)["UserId"].startswith(site.first.name)
