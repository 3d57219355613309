"""The workers' examples under BATCON, and their work with the operator and the other daemons."""

import shutil

import pytest

from gcos import deck
from harness import ROOT
from media import MARK, simh


def submit_example(galaxy, name):
    shutil.copytree(ROOT / "examples" / name, galaxy.work, dirs_exist_ok=True)
    return galaxy.submit(f"{name}.ctl")


@pytest.mark.parametrize("name, facts", [
    ("tcopy", ["COPY02 VERIFIED", "Volume PAY001, IBM labels", "00108 SHIPPING   044.25"]),
    ("cosy", ["00003   INSERTED", "AREA      02       MP-60", "3.14159"]),
])
def test_an_example_runs(galaxy, name, facts):
    request = submit_example(galaxy, name)
    assert galaxy.finish(request)["state"] == "succeeded", galaxy.log(request)
    assert all(fact in galaxy.log(request) for fact in facts)


@pytest.mark.parametrize("answer, state", [("continue", "succeeded"), ("stop", "failed")])
def test_a_halt_is_answered_by_the_operator(galaxy, answer, state):
    request = submit_example(galaxy, "merge")
    question = galaxy.question()
    assert "HALT 13" in question["text"] and "'00099' follows '00155'" in question["text"]
    galaxy.opr(f"RESPOND {question['id']} {answer}")
    assert galaxy.finish(request)["state"] == state, galaxy.log(request)
    assert (galaxy.work / "all.tap").exists() == ("END OF JOB 00000006 REC PROC" in galaxy.log(request)) == (state == "succeeded")


def test_a_halt_with_no_operator_fails_the_job_and_names_the_option(galaxy):
    shutil.copytree(ROOT / "examples" / "merge", galaxy.work, dirs_exist_ok=True)
    control = galaxy.write("alone.ctl", (galaxy.work / "merge.ctl").read_text().replace("@OPERATOR\n", ""))
    request = galaxy.submit(control)
    assert galaxy.finish(request)["state"] == "failed" and "--answer 13=continue" in galaxy.log(request)
