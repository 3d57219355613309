"""ssh_server.py DESCRIPTOR PASSWORD: serves commands on a listening socket, without root or an account."""

import contextlib
import os
import pty
import socket
import subprocess
import sys
import threading

import paramiko


def in_background(function, *arguments):
    threading.Thread(target=function, args=arguments, daemon=True).start()


def run(channel, command, on_terminal):
    if on_terminal:
        ours, theirs = pty.openpty()
    else:
        pair = socket.socketpair()
        ours, theirs = pair[0].fileno(), pair[1].detach()
    words = ["setsid", "-wc"] * on_terminal + ["bash", "-c", command]
    process = subprocess.Popen(words, stdin=theirs, stdout=theirs, stderr=theirs)
    os.close(theirs)

    def pass_input():
        while data := channel.recv(4096):
            os.write(ours, data)
        if not on_terminal:
            with contextlib.suppress(OSError):
                pair[0].shutdown(socket.SHUT_WR)

    in_background(pass_input)
    with contextlib.suppress(OSError):
        while data := os.read(ours, 4096):
            channel.sendall(data)
    channel.send_exit_status(process.wait())
    channel.close()


class Server(paramiko.ServerInterface):
    on_terminal = False

    def check_auth_password(self, _, password):
        return paramiko.AUTH_SUCCESSFUL if password == sys.argv[2] else paramiko.AUTH_FAILED

    def check_channel_request(self, *_):
        return paramiko.OPEN_SUCCEEDED

    def check_channel_pty_request(self, *_):
        self.on_terminal = True
        return True

    def check_channel_exec_request(self, channel, command):
        in_background(run, channel, command, self.on_terminal)
        return True


if __name__ == "__main__":
    listener, key = socket.socket(fileno=int(sys.argv[1])), paramiko.ECDSAKey.generate()
    while True:
        transport = paramiko.Transport(listener.accept()[0])
        transport.add_server_key(key)
        transport.start_server(threading.Event(), Server())
