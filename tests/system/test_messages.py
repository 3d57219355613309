"""QUASAR, spoken to through libzmq and another MessagePack library."""

import contextlib
import os
import random
import socket
import subprocess

import msgpack
import zmq
from harness import BIN, ROOT, Galaxy, until


def test_no_client_can_stop_or_stall_quasar(galaxy):
    quasar = galaxy.json("start")["daemons"]["quasar"]["pid"]
    address = str(galaxy.home / "state/quasar.socket")
    greeting = b"\xff" + b"\0" * 8 + b"\x7f\3\0NULL".ljust(55, b"\0") + b"\4\x1c\5READY\x0bSocket-Type\0\0\0\6DEALER"
    with contextlib.ExitStack() as stack:
        for sent in (b"", b"GET / HTTP/1.0\r\n\r\n", greeting[:20], greeting + b"\2" + (1 << 20).to_bytes(8, "big") + b"half", greeting + b"\2" + b"\x7f" * 8):
            stalled = stack.enter_context(socket.socket(socket.AF_UNIX))
            stalled.connect(f"/proc/self/fd/{stack.enter_context(folder_descriptor(address))}/quasar.socket")
            stalled.send(sent)
        dealer = stack.enter_context(stack.enter_context(zmq.Context()).socket(zmq.DEALER))
        dealer.connect(f"ipc:///proc/self/fd/{stack.enter_context(folder_descriptor(address))}/quasar.socket")
        call = {"version": 1, "op": "submit", "token": "once", "body": {"job": {"command": ["true"], "directory": "/"}}}
        faulty = [{**call, "version": 99}, {**call, "op": "frob"}, {**call, "body": {"job": 3}}, {**call, "body": {}}, [1]]
        for frame in (b"", b"\xc1", b"\x91" * 100_000, b"\xdd\xff\xff\xff\xff", *map(msgpack.packb, faulty)):
            dealer.send(frame)
            assert "error" in msgpack.unpackb(dealer.recv())
        for _ in range(2):
            dealer.send(msgpack.packb(call))
            assert msgpack.unpackb(dealer.recv())["body"]["first"]["id"] == 1
        assert galaxy.json("submit", "--wait", "--", "true")["id"] == 2 and galaxy.pid("quasar") == quasar


def test_no_client_of_the_plain_socket_can_stop_or_stall_quasar(galaxy):
    quasar = galaxy.json("start")["daemons"]["quasar"]["pid"]
    request = galaxy.submit("--hold", "--", "echo", *["x" * 100_000] * 10)

    def framed(call):
        content = msgpack.packb({"version": 1, **call})
        return b"\2" + len(content).to_bytes(8, "big") + content

    listing = framed({"op": "list", "body": {}})
    with contextlib.ExitStack() as stack:
        folder = stack.enter_context(folder_descriptor(galaxy.home / "state/x"))

        def connection(*pieces):
            client = stack.enter_context(socket.socket(socket.AF_UNIX))
            client.connect(f"/proc/self/fd/{folder}/commands.socket")
            for piece in pieces:
                client.sendall(piece)
            return client

        for refused in (b"GET / HTTP/1.0\r\n\r\n", b"\2" + b"\x7f" * 8, listing * 2):
            assert connection(refused).recv(1) == b""
        connection()
        connection(listing[:12])
        connection(listing).close()
        slow = connection(*(bytes([byte]) for byte in listing))
        galaxy.run("submit", "--wait", "--", "true")
        for _ in range(2):
            size = int.from_bytes(slow.recv(9, socket.MSG_WAITALL)[1:], "big")
            assert msgpack.unpackb(slow.recv(size, socket.MSG_WAITALL))["body"]["requests"][0]["id"] == request
            slow.sendall(listing)
    assert galaxy.pid("quasar") == quasar


@contextlib.contextmanager
def folder_descriptor(path):
    descriptor = os.open(os.path.dirname(path), os.O_PATH)
    yield descriptor
    os.close(descriptor)


def mutated(value, chance):
    """The same shape with other values, which gets further than flipped bytes would."""
    if isinstance(value, dict):
        value = {name: mutated(member, chance) for name, member in value.items() if chance.random() > 0.03}
        if "switches" in value:
            name = chance.choice("after deadline every retry_delay time wall depend depend_change cores memory retries pages".split())
            value["switches"][name] = mutated(5000, chance)
        return value
    if isinstance(value, list):
        return [mutated(item, chance) for item in value] * chance.choice([1] * 10 + [0, 2])
    if isinstance(value, int) and not isinstance(value, bool):
        return chance.choice([value] * 8 + [chance.randrange(40)] * 6 + [0, -1, 2**31, 2**47, -(2**47), 2**63 - 1, -(2**63)])
    return chance.choice([value] * 30 + ["", "\0", "x" * 300, "lost", "requeued", None, 1.5])


def test_well_formed_nonsense_does_not_stop_quasar(tmp_path):
    """No other daemon runs, so nothing that is submitted does either."""
    seeds = [msgpack.unpackb(frame) for name in ("job", "print")
             for frame in (ROOT / "tests/fuzz/corpus/messages" / name).read_bytes().split(b"\xc1")]
    galaxy = Galaxy(tmp_path)
    galaxy.configure("{streams: 3, notify: x, resources: {gpu: 2}}")
    with contextlib.ExitStack() as stack:
        quasar = stack.enter_context(subprocess.Popen([BIN / "quasar"], env=galaxy.env))
        stack.callback(quasar.kill)
        until((galaxy.home / "state/quasar.socket").exists)
        dealer = stack.enter_context(stack.enter_context(zmq.Context()).socket(zmq.DEALER))
        dealer.linger = 0
        dealer.connect(f"ipc:///proc/self/fd/{stack.enter_context(folder_descriptor(galaxy.home / 'state/x'))}/quasar.socket")
        for seed in range(int(os.environ.get("GALAXY_NONSENSE_ROUNDS", 40))):
            chance = random.Random(seed)
            for message in chance.choices(seeds, k=50):
                dealer.send(msgpack.packb({**message, "body": mutated(message["body"], chance)}))
            dealer.send(msgpack.packb({"version": 1, "op": f"round {seed}"}))
            while quasar.poll() is None and not (dealer.poll(100) and f"round {seed}".encode() in dealer.recv()):
                pass
            assert quasar.poll() is None, f"round {seed}"
