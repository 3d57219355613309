"""Control files drive real programs. Each is run several times at once, which keeps the machine busy.

GALAXY_DIALOGUE_ROUNDS=100 has each run that many times.
"""

import os
import re
import shutil
import socket
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from harness import BIN, PYTHON, needs_root, require, require_programs, until

ROUNDS = int(os.environ.get("GALAXY_DIALOGUE_ROUNDS", "4"))
AT_ONCE = max(4, ROUNDS // 5)
PASSWORD = "tulip-4471"


def drive(galaxy, text, expected, files=None):
    """The job must succeed, unforced and without its password showing, and print a line that matches `expected`."""
    galaxy.env["PATH"] += ":/usr/sbin:/sbin"

    def once(number):
        folder = galaxy.write(f"{number}/job.ctl", text + "\n").parent
        for name, content in (files or {}).items():
            galaxy.write(f"{number}/{name}", content).chmod(0o755)
        env = {**galaxy.env, "HOME": str(folder), "WORD": PASSWORD}
        log = galaxy.run("run", "--wall", 100, "job.ctl", cwd=folder, env=env).stdout
        assert re.search(rf"^\S+ USER\t{expected}$", log, re.M), log
        assert PASSWORD not in log and "^C\n" not in log and "\x1b" not in log, log

    with ThreadPoolExecutor(AT_ONCE) as pool:
        list(pool.map(once, range(ROUNDS)))


def lines(*each):
    return "\n".join(each)


PACKAGE = lines(
    "@mkdir -p p/DEBIAN p/etc root/etc root/var/lib/dpkg; echo new >p/etc/x; echo old >root/etc/x; echo /etc/x >p/DEBIAN/conffiles",
    "@printf 'Package: x\\nVersion: 1\\nArchitecture: all\\nMaintainer: x\\nDescription: x\\n' >p/DEBIAN/control",
    "@chmod -R 755 p; dpkg-deb -Znone -b p x.deb")

# The programs that it needs, the control file, and a line of its output.
PROGRAMS = {
    # Language prompts. Those that are not told to quit get end-of-file.
    "python": ("", lines(f"@{PYTHON} -q", "*def f(x):", "*    return x * 7", "*", "*f(6)"), "42"),
    "node": ("node", lines("@node", "*x = await new Promise(done => setTimeout(done, 300, 6))", "*x * 7"), "42"),
    "irb": ("irb", lines("@irb", "*x = 6", "*puts x * 7"), "42"),
    "lua": ("lua5.4", lines("@lua5.4", "*x = 6", "*print(x * 7)"), "42"),
    "tclsh": ("tclsh", lines("@tclsh", "*set x 6", "*expr $x * 7"), "42"),
    "bc": ("bc", lines("@bc -q", "*x = 2 ^^ 3", "*x * 5 + 2"), "42"),
    "dc": ("dc", lines("@dc", "*6 7", "** p"), "42"),
    "units": ("units", lines("@units", "*6 weeks", "*days"), r"\s*\* 42"),
    "bash": ("", lines("@bash --norc -i", "*x=$(sleep 0.2; echo 6)", "*read -p 'By? ' y", "*7", "*echo $((x * y))"), "42"),
    "zsh": ("zsh", lines("@zsh -f", "*x=$(sleep 0.2; echo 6)", "*echo $((x * 7))"), "42"),
    "dash": ("dash", lines("@dash -i", "*x=6", "*echo $((x * 7))"), "42"),
    # Database shells.
    "sqlite3": ("sqlite3", lines("@sqlite3 -list", "*create table t(x); insert into t values (6);", "*select x * 7", "*from t;"), "42"),
    "gdbmtool": ("gdbmtool", lines("@gdbmtool -n db", "*store key", "*42", "*fetch key"), "42"),
    "tdbtool": ("tdbtool", lines("@tdbtool", "*create db", "*insert key 42", "*keys", "*quit"), "key 3 bytes: key"),
    # Debuggers.
    "gdb": ("gdb", lines("@gdb -q -nx --args head -n 1", "*run >answer", "*42", "*starti", "*quit", "*y", "@cat answer"), "42"),
    "pdb": ("", lines("@printf 'x = 6\\ny = 7\\n' >a.py", f"@{PYTHON} -m pdb a.py", "*next", "*p x * 7", "*quit"), "42"),
    "perl": ("perl", lines("@perl -de 1", "*$x = 6", "*print $x * 7, qq(\\n)", "*q"), "42"),
    "debugfs": ("debugfs mkfs.ext2", lines("@mkfs.ext2 -q disk 1M; echo 42 >a", "@debugfs -w disk", "*write a b", "*cat b"), "42"),
    # Editors.
    "ed": ("ed", lines("@ed", "*a", "*41", "*.", "*s/1/2/", "*w a", "*q", "@cat a"), "42"),
    "ex": ("ex", lines("@ex -u NONE a", "*a", "*41", "*.", "*s/1/2/", "*wq", "@cat a"), "42"),
    "vim": ("vim", lines("@TERM=xterm vim -u NONE a", "=i41^[", "*:s/1/2/", "*:wq", "@cat a"), "42"),
    "nano": ("nano", lines("@TERM=vt100 nano a", "*42", "=^X", "=y", "*", "@cat a"), "42"),
    # Password prompts.
    "openssl": ("openssl", lines("@echo 42 >a; openssl enc -aes128 -iter 1 -in a -out b", f"*{PASSWORD}", f"*{PASSWORD}",
                                 "@openssl enc -d -aes128 -iter 1 -in b -pass env:WORD"), "42"),
    "ssh-keygen": ("ssh-keygen", lines("@ssh-keygen -q -t ed25519 -a 1 -C 42", "@ANSWER $PWD/key", "@SECRET $WORD", "@SECRET $WORD",
                                       '@ssh-keygen -y -P "$WORD" -f key'), "ssh-ed25519 .* 42"),
    "gpg": ("gpg gpg-agent", lines("@echo 42 >a; export GNUPGHOME=$(mktemp -d); g='gpg --pinentry-mode loopback --s2k-count 70000 -q'",
                                   "@$g -c a", f"*{PASSWORD}", "@gpgconf --kill gpg-agent; $g -d a.gpg", f"*{PASSWORD}",
                                   "%FIN:: @gpgconf --kill gpg-agent; rm -rf $GNUPGHOME"), "42"),
    "zip": ("zip unzip", lines("@echo 42 >a; zip -qe z a", f"*{PASSWORD}", f"*{PASSWORD}", "@echo old >a; unzip z", f"*{PASSWORD}",
                               '@IF ("replace a?") *y', "@cat a"), "42"),
    # Installers, and other programs that set things up.
    "dpkg": ("dpkg", lines(PACKAGE, "@dpkg --root=root --log=log --force-not-root --refuse-confold,confnew,confdef -i x.deb", "*Y", "@cat root/etc/x"), "new"),
    "npm": ("npm", lines("@npm init --no-update-notifier --offline", "*orbit", "*4.2.0", "NEXT:: *",
                         '@IF (NOT "OK?") @BACKTO NEXT', "*yes", "@grep version package.json"), '  "version": "4.2.0",'),
    "fdisk": ("fdisk", lines("@truncate -s 50M disk; fdisk disk", "*n", "*p", "*1", "*", "*+42M", "*p", "*q"), "disk1 .* 42M .*"),
    "git": ("git", lines("@git init -q; echo 1 >a; git add a; echo 42 >a", "@git add -p", "*y", "@git show :a"), "42"),
    # Menus.
    "whiptail": ("whiptail", lines("@whiptail --menu Size 12 40 3 a small b large 2>answer", "=^[OB", "*",
                                   "@whiptail --passwordbox Word 8 40 2>word", f"*{PASSWORD}", '@[ "$(<word)" = "$WORD" ] && cat answer'), "b"),
    "dialog": ("dialog", lines("@dialog --inputbox Name 8 40 2>answer", "*orbit", "@dialog --yesno Sure 8 40", "=y", "@cat answer"), "orbit"),
    "less": ("less", lines("@seq 200 >a; TERM=vt100 less a", "*/^^142", "=q"), "142"),
    # Programs that put a terminal of their own between.
    "script": ("script", lines("@script -qec 'sleep 0.5; read -s -p Word: x; sleep 0.5; echo ${#x}' /dev/null", f"*{PASSWORD}"), "10"),
    "tmux": ("tmux", lines("@TERM=xterm tmux -S socket -f /dev/null new 'sleep 0.5; read x; sleep 0.5; echo $x >a'", "*42", "@cat a"), "42"),
    "timeout": ("", lines("@timeout 90 bash -c 'read x; echo $((x * 7))'", "*6"), "42"),
    # The console of a simulated PDP-8, whose program prompts with > and halts with the next key in its accumulator.
    "simh": ("pdp8", lines("@pdp8", *(f"*d {200 + at} {word}" for at, word in enumerate([1206, 6046, 6031, 5202, 6036, 7402, 76])),
                           "*go 200", "=A", "*e ac", "*quit"), r"AC:\s+0301"),
}  # fmt: skip


@pytest.mark.parametrize("name", PROGRAMS)
def test_a_packaged_program(galaxy, name):
    programs, text, expected = PROGRAMS[name]
    if name == "npm" and not shutil.which("npm", path=galaxy.env["PATH"]):
        pytest.skip("needs npm, whose package conflicts with the builds of Node that include it")
    require_programs(*programs.split())
    galaxy.env["SHELL"] = shutil.which("bash")
    drive(galaxy, text, expected)


@needs_root
def test_apt_get_asks_and_then_works_behind_its_own_terminal(galaxy):
    require_programs("apt-get")
    configuration = ('Dir "@/root"; Dir::State::status "@/root/var/lib/dpkg/status"; Dir::Log "@"; APT::Sandbox::User root;'
                     'DPkg::Options { "--root=@/root"; "--log=@/log"; "--force-script-chrootless"; };')
    drive(galaxy, lines(
        "@mkdir -p p/DEBIAN root/etc/apt/{apt.conf,preferences}.d root/var/{lib,cache}/apt; cp postinst p/DEBIAN",
        '@sed "s|@|$PWD|g" settings >apt.conf; export APT_CONFIG=$PWD/apt.conf', PACKAGE, "@touch root/var/lib/dpkg/status",
        "@apt-get install ./x.deb", "*Y", "@apt-get purge x", "*y"), "installed",
        files={"settings": configuration, "postinst": "#!/bin/sh\nsleep 1\necho installed\n"})


def test_psql(galaxy):
    programs = max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None)
    require(programs, "PostgreSQL's server")
    owner = {"user": "nobody"} if os.geteuid() == 0 else {}
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "word").write_text(PASSWORD)
        if owner:
            shutil.chown(folder, "nobody")
        galaxy.command(programs, "-N", "-U", "me", "-A", "password", "--pwfile", "word", "data", cwd=folder, **owner)
        with subprocess.Popen([programs.with_name("postgres"), "-D", "data", "-k", folder, "-h", ""], cwd=folder, **owner) as server:
            try:
                until(lambda: galaxy.command(programs.with_name("pg_isready"), "-h", folder, status=None).returncode == 0)
                drive(galaxy, lines(f"@{programs.with_name('psql')} -At -h {folder} -U me postgres", f"*{PASSWORD}",
                                    "*select pg_sleep(0.5);", "*select 6 * 7;"), "42")
            finally:
                server.terminate()


@pytest.fixture
def ssh(galaxy):
    """The command that reaches a server of the test's own."""
    require_programs("ssh")
    require(galaxy.command(sys.executable, "-c", "import paramiko", status=None).returncode == 0, "paramiko")
    with socket.create_server(("127.0.0.1", 0)) as listener:
        words = [sys.executable, Path(__file__).with_name("ssh_server.py"), str(listener.fileno()), PASSWORD]
        with subprocess.Popen(words, pass_fds=[listener.fileno()], cwd=galaxy.work, env=galaxy.env) as server:
            yield f"@ssh -F none -o UserKnownHostsFile=hosts -o PubkeyAuthentication=no -p {listener.getsockname()[1]} 127.0.0.1"
            server.terminate()


@pytest.mark.parametrize("command, data, expected", [
    ("-t 'sleep 3; echo 42'", [], "42"),
    ("-t 'bash --norc'", ["*x=$(sleep 1.5; echo 6)", "*read -s -p 'Word: ' y", f"*{PASSWORD}", "*echo $((x * ${#y}))"], "60"),
    ("'sort | xargs'", ["*b", "*a"], "a b"),
], ids=["work", "shell", "filter"])
def test_ssh(galaxy, ssh, command, data, expected):
    drive(galaxy, lines(f"{ssh} {command}", "*yes", f"*{PASSWORD}", *data), expected)


@needs_root
@pytest.mark.parametrize("text, expected", [
    (lines("@sudo sh -c 'sleep 3; id -un'", "@SECRET $WORD"), "root"),
    (lines("@sudo sh -c 'sleep 0.5; read -p \"By? \" x; echo $((6 * x))'", "@SECRET $WORD", "*7"), "42"),
    (lines("@su -c 'id -un'", "@SECRET $WORD"), "root"),
], ids=["sudo-works", "sudo-asks", "su"])
def test_programs_whose_rights_hide_them(galaxy, text, expected):
    """They see a copy of /etc, with the test's passwords and rules, in a mount namespace, and are run by `nobody`."""
    require_programs("sudo", "su", "openssl", "setpriv")
    require(galaxy.command("unshare", "-m", "true", status=None).returncode == 0, "mount namespaces")
    script = f"""
        mount -t tmpfs none /run; mkdir /run/bin; cp {BIN}/galaxy-run /run/bin; cp job.ctl /run; cd /run
        cp -a /etc etc 2>/dev/null || :  # Other tests add accounts meanwhile.
        word=$(openssl passwd -6 "$WORD"); printf '%s:%s:19000::::::\\n' root "$word" nobody "$word" >etc/shadow
        printf 'Defaults use_pty, !fqdn, !lecture, !syslog\\nnobody ALL=(ALL) ALL\\n' >etc/sudoers
        mount --bind etc /etc
        seq {ROUNDS} | xargs -P{AT_ONCE} -I@ sh -c 'setpriv --reuid nobody --regid nogroup --clear-groups bin/galaxy-run --wall 100 job.ctl >@.log' || failed=1
        cat *.log; [ -z "$failed" ]"""
    galaxy.write("job.ctl", text)
    logs = galaxy.command("unshare", "-m", "sh", "-ec", script, env={**galaxy.env, "WORD": PASSWORD}, timeout=30 * ROUNDS + 100).stdout
    assert logs.count(f"USER\t{expected}\n") == ROUNDS and PASSWORD not in logs and "^C" not in logs, logs
