"""A throwaway cupsd and ippeveprinter, each under one folder, on a Unix socket and on loopback.

The benchmarks use it too, so it imports nothing of the tests'.
"""

import os
import shutil
import socket
import subprocess
import tempfile
import time
from pathlib import Path

SEARCH_PATH = "/usr/sbin:/usr/bin:/sbin:/bin"


def await_listener(family, address):
    deadline = time.monotonic() + 60
    while True:
        with socket.socket(family) as probe:
            if probe.connect_ex(address) == 0:
                return
        assert time.monotonic() < deadline, f"nothing listens on {address}"
        time.sleep(0.02)


class Printers:
    def __init__(self):
        # Short, as it holds sockets, and open to the user lp, who runs CUPS's back ends.
        self.folder = Path(tempfile.mkdtemp(prefix="galaxy-cups-", dir="/tmp"))
        self.folder.chmod(0o755)
        for name in ("etc", "spool/tmp", "cache", "state", "log", "printed"):
            (self.folder / name).mkdir(parents=True)
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            self.port = probe.getsockname()[1]
        self.uri = f"ipp://localhost:{self.port}/ipp/print"
        self.server = str(self.folder / "cups.sock")
        bus = f"unix:path={self.folder}/bus.sock"
        self.env = {"PATH": SEARCH_PATH, "CUPS_SERVER": self.server, "DBUS_SYSTEM_BUS_ADDRESS": bus, "LC_ALL": "C"}
        self.processes = {}

    def spawn(self, name, *words):
        with open(self.folder / "log" / f"{name}.out", "a") as log:
            self.processes[name] = subprocess.Popen([name, *map(str, words)], env=self.env, stdout=log, stderr=log)

    def start_printer(self):
        # ippeveprinter needs a bus to start. On an empty one it advertises nothing.
        (self.folder / "etc/bus.conf").write_text(
            f"<busconfig><listen>{self.env['DBUS_SYSTEM_BUS_ADDRESS']}</listen><policy context='default'>"
            "<allow send_destination='*'/><allow receive_sender='*'/></policy></busconfig>"
        )
        self.spawn("dbus-daemon", "--nofork", f"--config-file={self.folder}/etc/bus.conf")
        await_listener(socket.AF_UNIX, f"{self.folder}/bus.sock")
        places = ["-d", self.folder / "printed", "-K", self.folder / "state"]
        formats = "text/plain,application/pdf,application/octet-stream"
        self.spawn("ippeveprinter", "-n", "localhost", "-p", self.port, "-r", "off", "-k", *places, "-c", "/bin/true", "-f", formats, "test")
        await_listener(socket.AF_INET, ("127.0.0.1", self.port))

    def start_cups(self, more=""):
        """With the queues `null`, which discards its jobs, and `office`, which leads to the printer."""
        places = {
            "ServerRoot": "etc", "RequestRoot": "spool", "TempDir": "spool/tmp", "CacheDir": "cache", "StateDir": "state",
            "AccessLog": "log/access", "ErrorLog": "log/error", "PageLog": "log/page", "Printcap": "state/printcap",
        }  # fmt: skip
        files, settings = self.folder / "etc/cups-files.conf", self.folder / "etc/cupsd.conf"
        files.write_text("".join(f"{key} {self.folder / place}\n" for key, place in places.items()) + "SystemGroup root\n")
        settings.write_text(
            f"Listen {self.server}\nBrowsing No\nBrowseLocalProtocols none\nDefaultShared No\nWebInterface No\n"
            f"{more}\nMaxJobs 0\n<Policy default>\n<Limit All>\nOrder deny,allow\n</Limit>\n</Policy>\n"
        )
        self.spawn("cupsd", "-f", "-c", settings, "-s", files)
        await_listener(socket.AF_UNIX, self.server)
        self.run("lpadmin", "-p", "null", "-E", "-v", "file:///dev/null")
        self.run("lpadmin", "-p", "office", "-E", "-v", f"{self.uri}?snmp=false")

    def run(self, *words):
        return subprocess.run(words, env=self.env, check=True, capture_output=True, text=True).stdout

    def jobs(self, which="all"):
        return [line.split()[0] for line in self.run("lpstat", "-W", which, "-o").splitlines()]

    def documents(self):
        return sorted(path for path in (self.folder / "printed").iterdir() if path.suffix != ".prn" and os.path.getsize(path))

    def close(self):
        for process in self.processes.values():
            process.kill()
            process.wait()
        shutil.rmtree(self.folder, ignore_errors=True)
