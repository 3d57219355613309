"""Control files, beside expect and script."""

from typing import Callable

from harness import GALAXY, Bench, Result, case, require

from cases.queue import instance

# No printer: a printed log is work that the peers do not do.
SUBMIT = [GALAXY, "submit", "--wait", "--output", "nolog", "--supersede", "job.ctl"]


def queued(bench: Bench) -> Callable[[], float]:
    environment = instance(bench)
    return lambda: bench.timed(SUBMIT, env=environment)


def in_foreground(bench: Bench) -> Callable[[], float]:
    def run() -> float:
        with open(bench.memory / "job.log", "w") as log:
            return bench.timed([GALAXY, "run", "job.ctl"], stdout=log)

    return run


def one_line(bench: Bench, ours: Callable[[], float]) -> Result:
    (bench.memory / "job.ctl").write_text("@echo $((6 * 7))\n")
    (bench.memory / "job.exp").write_text("log_file -noappend expect.log\nspawn bash -c {echo $((6 * 7))}\nexpect eof\nwait\n")
    result = bench.compare(ours, lambda: bench.timed(["/usr/bin/expect", "job.exp"]), 20 * bench.rounds)
    require(all("42\n" in (bench.memory / name).read_text() for name in ("job.log", "expect.log")), "a log lacks the output")
    return result


def exchanges(bench: Bench, ours: Callable[[], float], our_wait: str = "", their_wait: str = '-ex "next? "') -> Result:
    count = bench.scaled(10_000)
    (bench.memory / "sum.py").write_text(f"print('total', sum(int(input('next? ')) for _ in range({count})))\n")
    (bench.memory / "job.ctl").write_text("@/usr/bin/python3 sum.py\n" + "".join(f"{our_wait}*{n}\n" for n in range(count)))
    (bench.memory / "job.exp").write_text("log_file -noappend expect.log\nspawn /usr/bin/python3 sum.py\n"
                                          f'for {{set n 0}} {{$n < {count}}} {{incr n}} {{expect {their_wait}; send "$n\\r"}}\nexpect eof\n')
    result = bench.compare(ours, lambda: bench.timed(["/usr/bin/expect", "job.exp"]))
    total = f"total {sum(range(count))}"
    require(all(total in (bench.memory / name).read_text() for name in ("job.log", "expect.log")), "a total is wrong")
    return result


@case("line", "A one-line control file", peer="expect, spawning bash", target=1)
def queued_line(bench: Bench) -> Result:
    return one_line(bench, queued(bench))


@case("run-line", "A one-line control file, by `galaxy run`", peer="expect, spawning bash", target=1)
def foreground_line(bench: Bench) -> Result:
    return one_line(bench, in_foreground(bench))


@case("exchanges", "10,000 exchanges with a program", peer="Tcl expect", target=1)
def queued_exchanges(bench: Bench) -> Result:
    return exchanges(bench, queued(bench))


@case("run-exchanges", "10,000 exchanges, by `galaxy run`", peer="Tcl expect", target=1)
def foreground_exchanges(bench: Bench) -> Result:
    return exchanges(bench, in_foreground(bench))


@case("await", "10,000 exchanges, each after `@AWAIT /pattern/`", peer="`expect -re`", target=1)
def awaited_exchanges(bench: Bench) -> Result:
    return exchanges(bench, in_foreground(bench), "@AWAIT /[a-z]+\\? $/\n", "-re {[a-z]+\\? $}")


@case("output", "200 MB of job output into a stamped log", peer="`script`", target=1)
def job_output(bench: Bench) -> Result:
    ours, lines = instance(bench), bench.scaled(2_500_000)
    (bench.memory / "text").write_text(("x" * 79 + "\n") * lines)
    (bench.memory / "job.ctl").write_text("@cat text\n")
    result = bench.compare(lambda: bench.timed(SUBMIT, env=ours), lambda: bench.timed(["script", "-qc", "cat text", "script.log"], env=ours))
    require(all((bench.memory / name).read_bytes().count(b"x" * 79) == lines for name in ("job.log", "script.log")), "a log lacks lines")
    return result
