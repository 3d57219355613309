"""A stand-in for an IPP printer, after RFC 8010 and 8011, for the answers that no real one here can be made to give."""

import http.server
import struct
import threading

PRINT_JOB, VALIDATE_JOB, CANCEL_JOB, GET_JOB_ATTRIBUTES, GET_JOBS, GET_PRINTER_ATTRIBUTES = 2, 4, 8, 9, 10, 11
PENDING, STOPPED, CANCELED, COMPLETED = 3, 6, 7, 9
TAGS = {"job-id": 0x21, "job-state": 0x23, "printer-state": 0x23, "job-name": 0x42, "job-state-reasons": 0x44,
        "attributes-charset": 0x47, "attributes-natural-language": 0x48}


def group(tag, attributes):
    packed = bytes([tag])
    for name, value in attributes.items():
        raw = struct.pack(">i", value) if isinstance(value, int) else value.encode()
        packed += struct.pack(f">BH{len(name)}sH", TAGS[name], len(name), name.encode(), len(raw)) + raw
    return packed


def split_request(body):
    """Its attributes' raw values by name, and its document."""
    attributes, at = {}, 8
    while body[at] != 3:
        if body[at] > 5:
            (size,) = struct.unpack_from(">H", body, at + 1)
            name, at = body[at + 3:at + 3 + size].decode(), at + 3 + size
            (size,) = struct.unpack_from(">H", body, at)
            attributes[name], at = body[at + 2:at + 2 + size], at + 1 + size
        at += 1
    return attributes, body[at + 1:]


class Exchange(http.server.BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"

    def do_POST(self):
        body = self.rfile.read(int(self.headers["Content-Length"]))
        status, groups = self.server.answer(body[3], *split_request(body))
        if status == 413:
            return self.send_error(status)
        opening = group(1, {"attributes-charset": "utf-8", "attributes-natural-language": "en"})
        reply = body[:2] + struct.pack(">H", status) + body[4:8] + opening + b"".join(groups) + b"\3"
        self.send_response(200)
        self.send_header("Content-Type", "application/ipp")
        self.send_header("Content-Length", str(len(reply)))
        self.end_headers()
        self.wfile.write(reply)

    def log_message(self, *_):
        pass


class StandInPrinter(http.server.ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), Exchange)
        self.uri = f"ipp://127.0.0.1:{self.server_port}/ipp/print"
        self.jobs, self.offers = {}, []
        self.refusals = {}  # A status for each document that has one of these words.
        self.validation = 0
        self.new_job = {"job-state": COMPLETED}
        threading.Thread(target=self.serve_forever, args=[0.02], daemon=True).start()

    def answer(self, operation, attributes, document):
        number = int.from_bytes(attributes.get("job-id", b""), "big")
        if operation == PRINT_JOB:
            self.offers.append(document)
            for word, status in dict(self.refusals).items():
                if word in document:
                    return status, []
            number = len(self.jobs) + 1
            self.jobs[number] = {"job-id": number, "job-name": attributes["job-name"].decode(), **self.new_job}
        if operation in (PRINT_JOB, CANCEL_JOB, GET_JOB_ATTRIBUTES):
            if number not in self.jobs:
                return 0x0406, []
            if operation == CANCEL_JOB:
                self.jobs[number]["job-state"] = CANCELED
            return 0, [group(2, self.jobs[number])]
        if operation == GET_JOBS:
            ended = attributes["which-jobs"] == b"completed"
            return 0, [group(2, job) for job in self.jobs.values() if (job["job-state"] >= CANCELED) == ended]
        if operation == GET_PRINTER_ATTRIBUTES:
            return 0, [group(4, {"printer-state": 3})]
        return self.validation if operation == VALIDATE_JOB else 0x0501, []
