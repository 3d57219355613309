"""Control files, beside expect and script."""

from harness import GALAXY, Bench, Result, case, require

from cases.queue import instance

# No printer: a printed log is work that the peers do not do.
SUBMIT = [GALAXY, "submit", "--wait", "--output", "nolog", "--supersede", "job.ctl"]


@case("line", "A one-line control file", peer="expect, spawning bash", target=1)
def one_line(bench: Bench) -> Result:
    ours = instance(bench)
    (bench.memory / "job.ctl").write_text("@echo $((6 * 7))\n")
    (bench.memory / "job.exp").write_text("log_file -noappend expect.log\nspawn bash -c {echo $((6 * 7))}\nexpect eof\nwait\n")
    result = bench.compare(lambda: bench.timed(SUBMIT, env=ours), lambda: bench.timed(["/usr/bin/expect", "job.exp"], env=ours), 20 * bench.rounds)
    require(all("42\n" in (bench.memory / name).read_text() for name in ("job.log", "expect.log")), "a log lacks the output")
    return result


@case("exchanges", "10,000 exchanges with a program", peer="Tcl expect", target=0.5)
def exchanges(bench: Bench) -> Result:
    ours, count = instance(bench), bench.scaled(10_000)
    (bench.memory / "sum.py").write_text(f"print('total', sum(int(input('next? ')) for _ in range({count})))\n")
    (bench.memory / "job.ctl").write_text("@/usr/bin/python3 sum.py\n" + "".join(f"*{n}\n" for n in range(count)))
    (bench.memory / "job.exp").write_text("log_file -noappend expect.log\nspawn /usr/bin/python3 sum.py\n"
                                          f'for {{set n 0}} {{$n < {count}}} {{incr n}} {{expect -ex "next? "; send "$n\\r"}}\nexpect eof\n')
    result = bench.compare(lambda: bench.timed(SUBMIT, env=ours), lambda: bench.timed(["expect", "job.exp"], env=ours))
    total = f"total {sum(range(count))}"
    require(all(total in (bench.memory / name).read_text() for name in ("job.log", "expect.log")), "a total is wrong")
    return result


@case("output", "200 MB of job output into a stamped log", peer="`script`", target=1)
def job_output(bench: Bench) -> Result:
    ours, lines = instance(bench), bench.scaled(2_500_000)
    (bench.memory / "text").write_text(("x" * 79 + "\n") * lines)
    (bench.memory / "job.ctl").write_text("@cat text\n")
    result = bench.compare(lambda: bench.timed(SUBMIT, env=ours), lambda: bench.timed(["script", "-qc", "cat text", "script.log"], env=ours))
    require(all((bench.memory / name).read_bytes().count(b"x" * 79) == lines for name in ("job.log", "script.log")), "a log lacks lines")
    return result
