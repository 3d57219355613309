"""How the scripts choose between apt, conda and stopping. Each program that would install is a stand-in."""

import os
import shutil
import subprocess

import pytest
from harness import ROOT

TOOLS = "bash cat comm dirname env grep id ls mkdir paste rm sed sort timeout uname".split()
# The choice, without the build that would follow it.
CHOOSE = 'set -euo pipefail; source scripts/lib/packages.sh; provide_packages build test; echo "$GALAXY_PACKAGES"'
CONDA = 'while [ "$1" != --prefix ]; do shift; done; mkdir -p "$2"; echo "$HOME" >"$2/home"'


class Machine:
    def __init__(self, folder):
        self.checkout, self.programs, self.record = folder / "a checkout", folder / "programs", folder / "calls"
        shutil.copytree(ROOT / "scripts", self.checkout / "scripts")
        shutil.copy(ROOT / "environment.yml", self.checkout)
        self.programs.mkdir()
        self.record.touch()
        for tool in TOOLS:
            (self.programs / tool).symlink_to(shutil.which(tool))
        for path in (folder, self.checkout, self.record):
            path.chmod(0o777)

    def add(self, name, script=""):
        (self.programs / name).write_text(f'#!/bin/sh\necho "{name} $*" >>"{self.record}"\n{script}\n')
        (self.programs / name).chmod(0o755)

    def be_debian(self, recent=True):
        self.add("apt-get")
        self.add("dpkg-query")
        self.add("apt-cache", f"cat '{self.checkout}'/scripts/packages/*.txt | grep -vx simh")
        self.add("getconf", "echo glibc 2.0")
        self.add("dpkg", f"exit {int(not recent)}")

    def calls(self, name):
        return [line for line in self.record.read_text().splitlines() if line.startswith(name + " ")]

    def choose(self, status=0, **environment):
        user = {"user": 65534, "group": 65534, "extra_groups": []} if os.geteuid() == 0 else {}
        done = subprocess.run([self.programs / "bash", "-c", CHOOSE], cwd=self.checkout, stdin=subprocess.DEVNULL, text=True,
                              env={"PATH": str(self.programs), **environment}, capture_output=True, timeout=60, **user)
        assert done.returncode == status, done.stderr
        return done.stdout.strip() if status == 0 else done.stderr


@pytest.fixture
def machine(open_folder):
    return Machine(open_folder)


def test_debian_with_sudo_uses_apt(machine):
    machine.be_debian()
    machine.add("sudo", 'shift; exec "$@"')
    machine.add("true")
    machine.add("micromamba", CONDA)
    assert machine.choose() == "apt"
    installed = machine.calls("apt-get")[-1].split()
    assert "g++" in installed and "hercules" in installed and not machine.calls("micromamba")
    assert "simh" not in installed, "this system does not have it"


@pytest.mark.parametrize("conda", ["micromamba", "mamba", "conda"])
def test_a_sudo_that_wants_a_password_is_not_waited_for(machine, conda):
    machine.be_debian()
    machine.add("sudo", "exit 1")
    machine.add(conda, CONDA)
    assert machine.choose() == "conda"
    assert machine.calls("sudo") == ["sudo -n true"]
    [call] = machine.calls(conda)
    assert "--override-channels --channel conda-forge" in call and " gfortran " in call


def test_an_old_debian_uses_conda_even_with_sudo(machine):
    machine.be_debian(recent=False)
    machine.add("sudo")
    machine.add("conda", CONDA)
    assert machine.choose() == "conda" and not machine.calls("sudo")


@pytest.mark.parametrize("debian", [True, False])
def test_with_neither_it_says_what_to_install(machine, debian):
    if debian:
        machine.be_debian()
    advice = machine.choose(status=1)
    assert advice.startswith("?") and "micromamba" in advice and len(advice.splitlines()) <= 5
    assert ("apt-get install" in advice) == debian
    assert machine.choose(status=1, GALAXY_PACKAGES="none").startswith("?cmake is not on PATH")
    assert "apt, conda or none" in machine.choose(status=2, GALAXY_PACKAGES="yum")


def test_the_environment_is_made_again_only_when_it_is_stale(machine):
    machine.add("micromamba", CONDA)
    machine.choose(HOME="/nonexistent")
    assert (machine.checkout / "build/conda/toolchain/home").read_text().startswith(str(machine.checkout))
    machine.choose()
    assert len(machine.calls("micromamba")) == 1
    machine.checkout = machine.checkout.rename(machine.checkout.with_name("moved"))
    machine.choose()
    with (machine.checkout / "environment.yml").open("a") as listing:
        listing.write("  - more\n")
    machine.choose()
    assert len(machine.calls("micromamba")) == 3
