"""A kernel as old as glibc 2.28, imitated by refusing every system call that came after Linux 5.0."""

import ctypes
import errno
import os
import struct

from harness import PYTHON, alive

FIRST_NEW_CALL = 424


def refuse_new_calls():
    load_number, jump_if_at_least, answer = 0x20, 0x35, 0x06
    refuse, allow = 0x50000 | errno.ENOSYS, 0x7FFF0000
    steps = [(load_number, 0, 0, 0), (jump_if_at_least, 0, 1, FIRST_NEW_CALL), (answer, 0, 0, refuse), (answer, 0, 0, allow)]
    code = ctypes.create_string_buffer(b"".join(struct.pack("HBBI", *step) for step in steps))
    no_new_privileges, set_seccomp, by_filter = 38, 22, 2
    prctl = ctypes.CDLL(None).prctl
    assert prctl(no_new_privileges, *map(ctypes.c_ulong, (1, 0, 0, 0))) == 0
    assert prctl(set_seccomp, ctypes.c_ulong(by_filter), struct.pack("HP", len(steps), ctypes.addressof(code))) == 0


def test_an_instance_works_without_pidfd_open_and_close_range(galaxy):
    stray = os.open("/dev/null", os.O_RDONLY)
    os.dup2(stray, 77)
    galaxy.run("start", preexec_fn=refuse_new_calls, pass_fds=[77])
    os.close(77)
    os.close(stray)
    assert not os.path.exists(f"/proc/{galaxy.pid('quasar')}/fd/77")

    probe = "import ctypes; print(ctypes.CDLL(None, use_errno=True).syscall(434, 1, 0), ctypes.get_errno())"
    galaxy.write("job.ctl", f"@{PYTHON} -c '{probe}'\n@read name; echo hello $name\n*Ada\n")
    log = galaxy.run("submit", "--follow", "job.ctl").stdout
    assert f"-1 {errno.ENOSYS}" in log and "hello Ada" in log

    request = galaxy.submit(*galaxy.blocker())
    galaxy.runner(request)
    galaxy.kill("batcon", "quasar")
    galaxy.write("go", "")
    assert galaxy.finish(request)["state"] == "succeeded"

    daemons = [galaxy.pid(name) for name in ("quasar", "batcon", "lptspl", "sprint")]
    galaxy.run("stop", preexec_fn=refuse_new_calls)
    assert not any(map(alive, daemons))
