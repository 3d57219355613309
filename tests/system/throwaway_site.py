"""An instance that serves several users, with throwaway accounts. It needs root."""

import fcntl
import os
import pwd
import secrets
import shutil
import subprocess
import tempfile
from pathlib import Path

from harness import BIN, SYSTEM_PATH, Galaxy, require


def administer(*words):
    with open("/run/lock/galaxy-test-accounts", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        subprocess.run(words, check=True, capture_output=True)


class User(Galaxy):
    """The site's instance, as one account sees it."""

    def __init__(self, site, name):
        account = pwd.getpwnam(name)
        self.name, self.uid, self.gid, self.programs = name, account.pw_uid, account.pw_gid, site.folder / "bin"
        (site.folder / name).mkdir(0o700)
        super().__init__(site.folder / name, site.folder / "home")
        for path in (self.work.parent, self.work):
            os.chown(path, self.uid, self.gid)
        self.env["PATH"] = f"{self.programs}:{SYSTEM_PATH}"

    def command(self, *words, **options):
        return super().command(*words, user=self.uid, group=self.gid, extra_groups=[], **options)

    def run(self, *words, **options):
        return self.command(self.programs / "galaxy", *words, **options)


class Site:
    def __init__(self, programs=BIN):
        cache = programs.parent / "CMakeCache.txt"
        if cache.exists() and "GALAXY_ENVIRONMENT" in cache.read_text():
            require(all(folder.stat().st_mode & 1 for folder in programs.parents), "libraries that other users can read")
        self.folder = Path(tempfile.mkdtemp(prefix="galaxy-site-"))
        self.folder.chmod(0o755)
        # The checkout may be closed to other users.
        shutil.copytree(programs, self.folder / "bin", symlinks=True)
        prefix = "gx" + secrets.token_hex(3)
        self.service, self.operators = prefix + "svc", prefix + "ops"
        administer("groupadd", self.operators)
        self.names = [self.service, prefix + "a", prefix + "b", prefix + "op"]
        for name in self.names:
            administer("useradd", "-M", "-d", self.folder / name, *(["-G", self.operators] if name.endswith("op") else []), name)
        self.first, self.second, self.operator = (User(self, name) for name in self.names[1:])
        self.root = User(self, "root")

    def start(self, configuration=""):
        self.root.configure(f"service_account: {self.service}\noperators: {self.operators}\n{configuration}")
        self.root.run("start")

    def close(self):
        self.root.close()
        for name in self.names:
            administer("userdel", "-f", name)
        administer("groupdel", self.operators)
        shutil.rmtree(self.folder)
