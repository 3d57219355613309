"""How much runs at once: streams, force, memory, load, GPUs, --stop-after and the drained notice."""

import os

import pytest
from harness import until


def reason(galaxy, request):
    return galaxy.show(request)["reason"]


def states(galaxy, *requests):
    return [galaxy.show(request)["state"] for request in requests]


def test_the_number_of_streams_is_set_at_once_and_survives_a_restart(galaxy):
    galaxy.configure("streams: 1\n")
    jobs = [galaxy.submit(*galaxy.blocker()) for _ in range(4)]
    assert galaxy.run("streams", 3).stdout == "3\n" and states(galaxy, *jobs) == ["running"] * 3 + ["waiting"]
    galaxy.run("streams", 2)
    galaxy.run("stop")
    assert galaxy.json("streams") == {"streams": 2, "idle": 0, "stopped": 0}
    galaxy.run("cancel", jobs[0])
    assert states(galaxy, *jobs[1:]) == ["running", "running", "waiting"]
    galaxy.write("go", "")
    galaxy.run("wait", *jobs[1:])
    galaxy.run("streams", 0)
    assert "galaxy streams N" in reason(galaxy, galaxy.submit("--", "true"))
    for configured in (5, 1):
        galaxy.configure(f"streams: {configured}\n")
        galaxy.run("reload")
        until(lambda: galaxy.json("streams")["streams"] == configured)
    for word in ("x", "10001", "1.5"):
        galaxy.run("streams", word, status=2)


def test_a_forced_job_runs_beside_the_streams_and_then_counts(galaxy):
    galaxy.configure("streams: 1\n")
    first, second = galaxy.submit(*galaxy.blocker("first")), galaxy.submit("--", "true")
    forced = galaxy.submit("--after", "+10h", *galaxy.blocker())
    assert galaxy.json("force", forced)[0]["state"] == "running"
    galaxy.kill("quasar", "batcon")
    galaxy.write("first", "")
    galaxy.finish(first)
    assert states(galaxy, second, forced) == ["waiting", "running"]
    galaxy.write("go", "")
    assert [galaxy.finish(each)["attempts"] for each in (second, forced)] == [1, 1]


@pytest.mark.parametrize("options, cause", [(["--hold"], "held"), (["--needs", 1], "waiting for request 1"), (["--unique"], "UNIQUE"),
                                            (["--gpus", 1], "resource gpu")])
def test_force_starts_all_or_none(galaxy, options, cause):
    galaxy.configure("{streams: 1, resources: {gpu: 1}}")
    galaxy.submit("--gpus", 1, *galaxy.blocker())
    plain, other = galaxy.submit("--directory", "/", "--", "true"), galaxy.submit(*options, "--", "true")
    assert cause in galaxy.run("force", plain, other, status=1).stderr and states(galaxy, plain) == ["waiting"]


def test_jobs_start_only_while_their_memory_fits_and_a_large_one_keeps_its_turn(galaxy):
    galaxy.configure("{streams: 4, memory: 1G}")
    assert "never run" in galaxy.run("submit", "--memory", "2G", "--", "true", status=1).stderr
    galaxy.submit("--memory", "600M", *galaxy.blocker())
    large = galaxy.submit("--memory", "1G", "--", "sh", "-c", "echo large >>order")
    small = galaxy.submit("--memory", "100M", "--", "sh", "-c", "echo small >>order")
    assert "of memory" in reason(galaxy, large) and f"behind request {large}" in reason(galaxy, small)
    assert "never run" in galaxy.run("modify", small, "--memory", "2G", status=1).stderr
    galaxy.run("submit", "--wait", "--", "true")
    galaxy.write("go", "")
    galaxy.run("wait")
    assert galaxy.lines("order") == ["large", "small"]


def test_jobs_that_have_just_started_count_towards_the_load(galaxy):
    galaxy.configure("{streams: 3000, max_load: 500}")
    galaxy.submit("--cores", 2000, *galaxy.blocker())
    later = galaxy.submit("--", "true")
    assert "max_load, 500" in reason(galaxy, later)
    galaxy.write("go", "")
    galaxy.run("wait")


def test_a_time_limit_does_not_cost_a_job_its_turn(galaxy):
    galaxy.configure("streams: 1\n")
    galaxy.submit(*galaxy.blocker())
    for number, options in enumerate([["--time", "2h"], [], ["--time", "1"]]):
        galaxy.submit(*options, "--", "sh", "-c", f"echo {number} >>order")
    galaxy.write("go", "")
    galaxy.run("wait")
    assert galaxy.lines("order") == ["0", "1", "2"]


def visible(galaxy, *options, **variables):
    line = 'echo "${CUDA_VISIBLE_DEVICES-unset}"'
    return galaxy.run("submit", "--follow", *options, "--", "sh", "-c", line, env={**galaxy.env, **variables}).stdout.rstrip("\n")


def test_gpus_are_different_devices_and_other_jobs_see_none_of_them(galaxy):
    galaxy.configure("{streams: 2, resources: {gpu: {devices: [0, 1], shares: 2}}}")
    assert [visible(galaxy, "--gpus", 2), visible(galaxy, "--resource", "gpu=2"), visible(galaxy)] == ["0,1", "0", ""]
    assert visible(galaxy, CUDA_VISIBLE_DEVICES="1,2,GPU-8932f937") == "2"
    assert "--resource gpu=3" in galaxy.run("submit", "--gpus", 3, "--", "true", status=1).stderr


# The queries and their CSV form are those of nvidia-smi's manual.
NVIDIA_SMI = """#!/bin/sh
cd "$(dirname "$0")"
[ ! -e fault ] || { cat fault; exit 9; }
[ "$2" = --format=csv,noheader ] || exit 2
case $1 in
  --query-gpu=index,uuid) printf '0, GPU-aaaa\\n1, GPU-bbbb\\n' ;;
  --query-compute-apps=gpu_uuid,pid) cat processes ;;
  *) exit 2 ;;
esac
"""


@pytest.fixture
def gpus(galaxy):
    galaxy.write("tools/nvidia-smi", NVIDIA_SMI).chmod(0o755)
    galaxy.write("tools/processes", "")
    galaxy.env["PATH"] = f"{galaxy.work}/tools:{galaxy.env['PATH']}"
    galaxy.configure("{streams: 3, resources: {gpu: {devices: auto, shares: 2}}}")
    return galaxy


def test_auto_finds_the_gpus_and_keeps_off_one_that_is_used_outside(gpus):
    assert "only 2" in gpus.run("submit", "--gpus", 3, "--", "true", status=1).stderr
    assert visible(gpus, CUDA_VISIBLE_DEVICES="5") == ""
    gpus.write("tools/processes", f"GPU-aaaa, {os.getpid()}\n")
    both = gpus.submit("--gpus", 2, "--", "true")
    until(lambda: "outside the queue: GPU 0" in reason(gpus, both))
    assert visible(gpus, "--gpus", 1) == "1"
    gpus.write("tools/processes", "")
    assert gpus.finish(both)["state"] == "succeeded"


def test_the_queues_own_job_does_not_close_a_shared_gpu(gpus):
    gpus.submit("--gpus", 1, "--", "sh", "-c", 'echo "GPU-aaaa, $$" >tools/processes; exec sleep 1000')
    until(lambda: gpus.lines("tools/processes"))
    assert sorted(visible(gpus, "--gpus", 2).split(",")) == ["0", "1"]


def test_gpu_jobs_wait_and_say_why_while_the_driver_fails(gpus):
    gpus.run("start")
    fault = gpus.write("tools/fault", "Failed to initialize NVML: Driver/library version mismatch\n")
    gpus.run("stop")
    job = gpus.submit("--gpus", 1, "--", "true")
    until(lambda: "version mismatch" in reason(gpus, job))
    fault.unlink()
    assert gpus.finish(job)["state"] == "succeeded"


def test_a_machine_without_gpus_refuses_such_a_job(gpus):
    gpus.write("tools/fault", "No devices were found\n")
    assert "No devices were found" in gpus.run("submit", "--gpus", 1, "--", "true", status=1).stderr
    gpus.run("submit", "--wait", "--", "true")


def test_an_array_stops_after_its_failures(galaxy):
    galaxy.configure("{streams: 1, notify: 'echo $GALAXY_REASON >>notices'}")
    line = "[ -e mended ] || [ $((GALAXY_ARRAY_INDEX % 2)) = 1 ]"
    members = galaxy.json("submit", "--wait", "--notify", "--array", "1-7", "--stop-after", 2, "--", "sh", "-c", line, status=1)
    assert until(lambda: galaxy.lines("notices")) == ["2 succeeded, 2 failed, 3 cancelled"], members
    assert "stops after 2 failures" in reason(galaxy, 8)
    galaxy.write("mended", "")
    galaxy.run("rerun", "--wait", 1)
    galaxy.run("submit", "--stop-after", 1, "--", "true", status=2)
    galaxy.run("submit", "--array", "1-2", "--every", "1h", "--stop-after", 1, "--", "true", status=1)


def test_one_notice_tells_that_the_queue_has_drained(galaxy):
    galaxy.configure("{streams: 1, notify_when_drained: true, notify: 'echo $GALAXY_STATE $GALAXY_UNFINISHED >>notices'}")
    held = galaxy.submit("--hold", "--", "true")
    galaxy.submit("--notify", *galaxy.blocker())
    galaxy.run("submit", "--array", "1-2", *galaxy.blocker("rest"))
    galaxy.write("go", "")
    assert until(lambda: galaxy.lines("notices")) == ["succeeded 2"]
    galaxy.write("rest", "")
    until(lambda: len(galaxy.lines("notices")) > 1)
    galaxy.run("cancel", held)
    galaxy.run("stop")
    assert galaxy.lines("notices") == ["succeeded 2", "drained 0"]
