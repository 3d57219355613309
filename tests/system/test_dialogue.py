"""Programs that watch the keyboard or wait unseen, the commands for dialogue, `galaxy run` and `galaxy send`."""

import os
import platform
import re
import signal
import socket
import subprocess

import pytest
from harness import BIN, PYTHON, ROOT, alive, require_programs, until

WORD = "tulip-4471"


def run(galaxy, text, *words, status=0):
    galaxy.write("job.ctl", text)
    return galaxy.run("run", "--wall", 100, "job.ctl", *words, status=status)


def run_python(galaxy, program, data=""):
    galaxy.write("p.py", "import os, select, socket, subprocess, sys, termios, threading, time, tty\n" + program)
    return run(galaxy, f"@{PYTHON} p.py\n{data}").stdout


def output(log):
    return re.findall(r"^\S+ USER\t(.*)$", log, re.M)


def submit(galaxy, text):
    return galaxy.submit("--output", "nolog", galaxy.write("job.ctl", text))


LISTENER = "threading.Thread(target=lambda: (os.read(0, 1), os._exit(3)), daemon=True).start()\n"
# Each fails if a key comes during its work.
WATCHERS = {
    "sleeping thread": LISTENER + "time.sleep(1.5)",
    "computing thread": LISTENER + "end = time.time() + 0.7\nwhile time.time() < end: pass",
    "thread that waits on a lock": LISTENER + "t = threading.Timer(1.5, int); t.start(); t.join()",
    "thread that waits for a child": LISTENER + "subprocess.run(['sleep', '1.5'])",
    "timer": "for _ in range(5): assert not select.select([0], [], [], 0.3)[0]",
    "lines with a limit": "termios.tcsetattr(0, termios.TCSANOW, usual); print('working')\nassert not select.select([0], [], [], 1)[0]",
    "child's pipe": "p = subprocess.Popen(['sleep', '1.5'], stdout=subprocess.PIPE)\nassert select.select([0, p.stdout], [], [])[0] != [0]",
    "listening child": "p = subprocess.Popen(['head', '-c1']); time.sleep(1.5); assert p.poll() is None; p.kill()",
    "relay": "import pty; assert pty.spawn(['bash', '-c', 'sleep 1.5; ! read -t 0']) == 0",
}


@pytest.mark.parametrize("name", WATCHERS)
def test_a_program_that_only_watches_gets_neither_data_nor_end_of_file(galaxy, name):
    galaxy.write("p.py", f"import os, select, subprocess, sys, termios, threading, time, tty\nusual = termios.tcgetattr(0)\n"
                         f"if len(sys.argv) > 1: tty.setcbreak(0)\n{WATCHERS[name]}\nos._exit(0)\n")
    log = run(galaxy, f"@{PYTHON} p.py\n@{PYTHON} p.py keys; s=$?; stty sane; read x; echo $s $x\n*late\n").stdout
    assert output(log)[-1] == "0 late" and "^D" not in log


def test_a_client_is_left_alone_while_its_far_end_works_and_answered_when_that_asks(galaxy):
    galaxy.write("p.py", "import os, select, socket, tty\ns = socket.socket(socket.AF_UNIX); s.connect('line'); tty.setraw(0)\n"
                         "while True:\n  if s not in select.select([0, s], [], [])[0]: s.send(os.read(0, 99))\n"
                         "  elif not os.write(1, s.recv(99)): break\n")
    with socket.socket(socket.AF_UNIX) as listener:
        folder = os.open(galaxy.work, os.O_RDONLY)
        listener.bind(f"/proc/self/fd/{folder}/line")
        os.close(folder)
        listener.listen()
        listener.settimeout(60)
        request = submit(galaxy, f"@{PYTHON} p.py\n*Ada\n")
        with listener.accept()[0] as far:
            far.sendall(b"Copying (1/2) ")
            until(lambda: "also waits for a connection" in galaxy.show(request)["reason"])
            far.sendall(b"\r\nName: ")
            assert far.recv(99) == b"Ada\r"
            far.sendall(b"Ada\r\n")
            until(lambda: "line 1 waits for its command to end" in galaxy.show(request)["reason"])
            with pytest.raises(BlockingIOError):
                far.recv(99, socket.MSG_DONTWAIT)
    assert galaxy.finish(request)["state"] == "succeeded"


def test_node_gets_nothing_between_two_questions(galaxy):
    require_programs("node")
    galaxy.write("p.js", "const r = require('readline').createInterface(process.stdin, process.stdout);\n"
                         "r.question('a? ', a => setTimeout(() => r.question('b? ', b => { console.log(a * b); r.close() }), 1000))")
    assert output(run(galaxy, "@node p.js\n*6\n*7\n").stdout) == ["a? *6", "b? *7", "42"]


@pytest.mark.skipif(platform.machine() != "x86_64", reason="the program is for x86")
def test_a_32_bit_program_is_seen_to_wait(galaxy):
    galaxy.write("p.s", ".globl _start\n_start: push $1; push $0; mov %esp, %ebx; mov $1, %ecx; mov $-1, %edx; mov $168, %eax; int $128\n"
                        "mov %esp, %ecx; mov $0, %ebx; mov $8, %edx; mov $3, %eax; int $128; mov %eax, %ebx; mov $1, %eax; int $128\n")
    galaxy.command("sh", "-c", "as --32 -o p.o p.s && ld -m elf_i386 -o p p.o")
    if galaxy.command("sh", "-c", "./p", status=None).returncode != 0:
        pytest.skip("needs a kernel that runs 32-bit programs")
    assert output(run(galaxy, "@./p; echo read $?\n*abc\n").stdout)[-1] == "read 4"


POLLER = "print('Press Enter', flush=True)\nwhile not select.select([0], [], [], 0)[0]: time.sleep(0.02)\nprint('got', input())\n"


def test_unseen_waiting_is_explained_and_send_rescues_the_job(galaxy):
    galaxy.write("p.py", "import select, time\n" + POLLER)
    request = submit(galaxy, f"@{PYTHON} p.py\n*unseen\n")
    until(lambda: 'put @AWAIT "its prompt" before line 2' in galaxy.log(request))
    assert "line 2 waits" in galaxy.show(request)["reason"]
    galaxy.run("send", request, "by", "hand")
    assert galaxy.finish(request)["state"] == "succeeded"
    assert "got by hand" in output(galaxy.log(request)) and "BAUSR" in galaxy.log(request)
    assert "not running" in galaxy.run("send", request, "more", status=1).stderr


def test_await_sends_at_once_whatever_the_kernel_says(galaxy):
    assert output(run_python(galaxy, POLLER, "@AWAIT /^press/i\n*it\n"))[-1] == "got it"


def test_a_program_under_timeout_is_answered_and_interrupted(galaxy):
    log = run(galaxy, "@timeout 90 sed 's/.*/<&>/' 2>&1 && echo on\n*a\n@timeout 90 cat\n@^C\n@timeout 0.1 sleep 90; echo $?\n").stdout
    assert output(log) == ["*a", "<a>", "on", "124"]


def test_a_program_that_is_stopped_in_the_background_is_explained(galaxy):
    request = submit(galaxy, "@sh -c 'timeout 100 cat; :'\n*data\n")
    until(lambda: "timeout --foreground" in galaxy.log(request))


def test_send_keeps_a_secret_and_presses_keys(galaxy):
    request = submit(galaxy, '@read -p "Token? " x; echo "is $x"; cat; echo done\n@AWAIT "done"\n')
    until(lambda: 'line 2 awaits "done"; the program wants input' in galaxy.show(request)["reason"])
    galaxy.run("send", "--secret", "--stdin", request, input=WORD + "\n")
    galaxy.run("send", "--keys", request, "^D")
    assert galaxy.finish(request)["state"] == "succeeded"
    assert "is ********" in galaxy.log(request) and WORD not in galaxy.log(request) + str(galaxy.show(request))
    assert "only a control file" in galaxy.run("send", galaxy.submit(*galaxy.blocker()), "x", status=1).stderr


def test_a_query_gets_its_reply_and_enter_is_a_carriage_return(galaxy):
    log = run_python(galaxy, "tty.setraw(0)\nos.write(1, b'ab\\x1b[6n')\nprint(os.read(0, 99))\nprint(os.read(0, 99))", "*\n")
    assert output(log) == [r"abb'\x1b[1;3R'", "*", r"b'\r'"]


def test_an_await_that_runs_out_ends_its_program_and_the_job(galaxy):
    done = run(galaxy, '@sleep 100\n@AWAIT "ready" 0.2\n@touch next\n', status=1)
    assert 'line 2: the program did not print "ready" within 0.2 s' in done.stderr and not (galaxy.work / "next").exists()


def test_an_await_at_another_question_is_explained(galaxy):
    request = submit(galaxy, '@read -p "Name: " x\n@AWAIT "Town"\n*Bath\n')
    until(lambda: 'Still waiting: line 2 awaits "Town"; the program wants input' in galaxy.log(request))


def test_a_slow_answer_is_explained(galaxy):
    request = submit(galaxy, "@cat\n@SECRET $(sleep 100)\n")
    until(lambda: "Still waiting: line 2 is computing its answer" in galaxy.log(request))


def test_any_failing_command_of_an_answer_is_an_error(galaxy):
    done = run(galaxy, "@f() { false; echo a; }\n@cat >got\n@ANSWER $(f) $(false || echo b)\n@ANSWER $(cat missing) $(echo c)\n", status=1)
    assert "line 4: its answer could not be computed" in done.stderr and "missing: No such" in done.stdout and galaxy.lines("got") == ["a b"]


def test_await_takes_little_memory_over_a_flood(galaxy):
    log = run(galaxy, "@SILENCE\n@echo first; yes | head -c 5000000; echo last; cat\n@AWAIT /first[y\\n]*last/\n@REVIVE\n@grep VmHWM /proc/$PPID/status\n").stdout
    assert "ASAN_OPTIONS" in galaxy.env or int(output(log)[-1].split()[1]) < 20_000


def test_answers_are_expanded_with_the_jobs_state(galaxy):
    log = run(galaxy, "@mkdir d; cd d; v='a  b'; f() { echo f$1; }\n@cat >../got\n@ANSWER $1 > $v ^C *\n@ANSWER $(f 2) ${PWD##*/} '$v'\n", "one").stdout
    assert galaxy.lines("got") == ["one > a  b ^C *", "f2 d $v"] and "[^D: no data is left for line 2" in log


def test_a_secret_reaches_its_program_and_nothing_else(galaxy):
    galaxy.env["WORD"] = WORD
    request = submit(galaxy, '@read x; echo "$x" >got; echo "\\"told $x"; echo "?bad $x"\n@SECRET $WORD\n')
    ended = galaxy.finish(request)
    assert galaxy.lines("got") == [WORD] and ended["reason"] == "line 2: ?bad ********"
    assert WORD not in galaxy.log(request) + str(ended) + galaxy.opr("SHOW MESSAGES")


def test_a_password_at_a_raw_prompt_is_hidden_and_so_is_its_unused_copy(galaxy):
    log = run_python(galaxy, "tty.setraw(0)\nos.write(1, b'Key: ')\nos.write(1, b'*' * len(os.read(0, 99)) + b'\\n')", f"*{WORD}\n@true\n*{WORD}\n")
    assert WORD not in log and "line 4 is not shown" in log


def test_a_password_that_its_program_repeats_is_masked(galaxy):
    assert output(run(galaxy, f"@read -s -p 'Password: ' x; echo typed $x\n*{WORD}\n").stdout)[-1] == "typed ********"


def test_a_program_that_ends_well_on_a_forced_interrupt_has_failed(galaxy):
    assert "was interrupted" in run(galaxy, "@bash -c 'trap \"exit 0\" INT; while :; do read x; done'\n", status=1).stderr


def test_a_line_that_starts_with_a_question_mark_is_no_error_if_only_statuses_count(galaxy):
    assert "--errors status" in run(galaxy, "@echo '?? new'\n", status=1).stdout
    galaxy.run("run", "--errors", "status", "job.ctl")
    galaxy.run("submit", "--wait", "--output", "nolog", "--errors", "status", "job.ctl")
    galaxy.run("run", "--errors", "status", galaxy.write("job.ctl", "@false\n"), status=1)


@pytest.mark.parametrize("command", ["check", "submit", "run"])
def test_faults_and_stray_circumflexes_are_reported_before_anything_runs(galaxy, command):
    done = galaxy.run(command, galaxy.write("bad.ctl", "@touch ran\n@AWAIT /(a/\n").name, status=1)
    assert "bad.ctl:2: bad pattern /(a/" in done.stdout + done.stderr and not (galaxy.work / "ran").exists()
    done = galaxy.run(command, galaxy.write("odd.ctl", "@cat\n*a^b\n").name, status=None)
    assert "odd.ctl:2: the circumflex in ^b" in done.stdout + done.stderr


def test_run_needs_no_instance_and_its_status_tells_the_outcome(galaxy):
    galaxy.env["TMPDIR"] = str(galaxy.work)
    assert output(run(galaxy, '@echo "$2"\n', "a", "b c").stdout) == ["b c"]
    assert "line 1" in run(galaxy, "@exit 7\n", status=1).stderr
    galaxy.run("run", "--exit-code", "job.ctl", status=7)
    assert "no operator" in run(galaxy, "@PLEASE mount it\n", status=1).stderr
    assert not galaxy.home.exists() and os.listdir(galaxy.work) == ["job.ctl"]


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_signal_to_run_ends_the_job_and_its_processes(galaxy, ending):
    galaxy.write("job.ctl", "@setsid sleep 100 & echo $! >p; mv p pid; sleep 100\n@touch next\n")
    with subprocess.Popen([BIN / "galaxy", "run", "job.ctl"], cwd=galaxy.work, env=galaxy.env, stdout=subprocess.PIPE, text=True) as job:
        [pid] = until(lambda: galaxy.lines("pid"))
        job.send_signal(ending)
        assert "Job cancelled" in job.stdout.read() and job.wait() == -ending
    assert not alive(pid) and not (galaxy.work / "next").exists()


def test_the_expect_script_and_the_control_file_of_the_docs_do_the_same(galaxy):
    require_programs("expect", "ssh-keygen")
    page = (ROOT / "docs/dialogue.md").read_text()
    galaxy.env["PHRASE"] = WORD
    keys = set()
    for language, program in [("tcl", ["expect"]), ("ctl", [BIN / "galaxy", "run"])] * 2:
        galaxy.command(*program, galaxy.write(f"key.{language}", re.search(rf"```{language}\n(.*?)```", page, re.S)[1]))
        keys.add(galaxy.command("ssh-keygen", "-y", "-P", WORD, "-f", "key").stdout)
    assert len(keys) == 4
