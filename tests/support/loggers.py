"""Other loggers: their packets, and stand-ins for the two that are servers. Everything stays on 127.0.0.1."""

import re
import socket
import socketserver
import struct
import threading
from datetime import date
from xmlrpc.server import SimpleXMLRPCServer

from . import free_port


def udp_port():
    return free_port(socket.SOCK_DGRAM)


def send(port, *packets):
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as sender:
        for packet in packets:
            sender.sendto(packet, ("127.0.0.1", port))


def n1mm(call, when, kind="contactinfo", **tags):
    """A contact on 20 m CW. Its ID follows from its call unless given; a tag of None is left out."""
    usual = {"app": "N1MM", "timestamp": f"{when:%Y-%m-%d %H:%M:%S}", "call": call, "band": "14"}
    if kind != "contactdelete":
        usual |= {"txfreq": "1404000", "mode": "CW", "snt": "599", "sntnr": "0", "rcv": "599", "rcvnr": "0"}
        usual |= {"exchange1": "MA", "RoverLocation": "", "IsOriginal": "True", "NetBiosName": "LAPTOP"}
    tags = usual | {"ID": call.encode().hex().ljust(32, "0")} | tags
    body = "".join(f"\t<{name}>{value}</{name}>\r\n" for name, value in tags.items() if value is not None)
    return f'<?xml version="1.0" encoding="utf-8"?>\r\n<{kind}>\r\n{body}</{kind}>'.encode()


def adif(**fields):
    return "".join(f"<{name}:{len(value)}>{value}" for name, value in fields.items()) + "<EOR>\n"


def adif_contact(call, start, end=None, **fields):
    end = end or start
    times = {"QSO_DATE": f"{start:%Y%m%d}", "TIME_ON": f"{start:%H%M%S}"}
    times |= {"QSO_DATE_OFF": f"{end:%Y%m%d}", "TIME_OFF": f"{end:%H%M%S}"}
    return adif(CALL=call, **times, **{"FREQ": "14.080", "MODE": "RTTY"} | fields)


def wsjtx(call, start, end, sent="", received=""):
    """The two messages of one FT8 contact."""

    def text(*values):
        return b"".join(struct.pack(">I", len(value)) + value.encode() for value in values)

    def moment(when):
        julian_day = (when.date() - date(2000, 1, 1)).days + 2_451_545
        return struct.pack(">qIB", julian_day, ((when.hour * 60 + when.minute) * 60 + when.second) * 1000, 1)

    def head(kind):
        return struct.pack(">III", 0xADBCCBDA, 2, kind) + text("WSJT-X")

    logged = head(5) + moment(end) + text(call, "FN42") + struct.pack(">Q", 14_075_500)
    logged += text("FT8", "-03", "-07", "", "", "") + moment(start) + text("", "W5AAA", "EM34", sent, received, "")
    return logged, head(12) + text("<EOH>\n" + adif_contact(call, start, end, FREQ="14.0755", MODE="FT8"))


class _Server:
    """``stop`` and ``start`` close the program and open it again."""

    def __init__(self, started=True):
        self.port, self.records, self._server = free_port(), [], None
        if started:
            self.start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stop()

    @property
    def spec(self):
        return f"{type(self).__name__.lower()}:127.0.0.1:{self.port}"

    def start(self):
        self._server = self._open()
        threading.Thread(target=self._server.serve_forever, args=(0.05,), daemon=True).start()

    def stop(self):
        if server := self._server:
            self._server = None
            server.shutdown()
            server.server_close()


class Fldigi(_Server):
    """``records`` is its logbook, as ADIF text. It answers in the words of fldigi 4.1.23."""

    def _open(self):
        server = SimpleXMLRPCServer(("127.0.0.1", self.port), logRequests=False)
        head = "Fldigi logbook records\n<ADIF_VER:5>3.1.2\n<EOH>\n"
        server.register_function(lambda: self.records[-1] if self.records else "NONE", "logbook.last_record")
        server.register_function(lambda: head + "".join(self.records) + "<EOH>\n", "logbook.all_records")
        return server


class N3fjp(_Server):
    """``records`` is its log, as dicts of tags. With ``lists`` false it only announces what is entered."""

    lists, garbled = True, False

    def __init__(self, started=True):
        self._clients, self._keys = [], 0
        super().__init__(started)

    def enter(self, call, when, **tags):
        self._keys += 1
        times = {"DATE": f"{when:%Y/%m/%d}", "TIMEON": f"{when:%H:%M}"}
        record = {"CALL": call, **times, "BAND": "20", "MODE": "CW", **tags, "FLDPRIMARYKEY": self._keys}
        self.records.append(record)
        event = {"CALL": call, "BAND": "20", "MODE": "CW", "QSO_DATE": f"{when:%Y%m%d}", "TIME_ON": f"{when:%H%M%S}"}
        for client in self._clients:
            client.sendall(self._message("ENTEREVENT", event | tags))
        return record

    @staticmethod
    def _message(kind, tags):
        return f"<CMD><{kind}>{''.join(f'<{name}>{value}</{name}>' for name, value in tags.items())}</CMD>".encode()

    def _answer(self, command):
        if self.garbled:
            return b"\xff\x00</CMD>"
        if b"<PROGRAM>" in command:
            return self._message("PROGRAMRESPONSE", {"PGM": "N3FJP's QSO Party Contest Log"}) + b"\r\n"
        most = re.search(rb"<VALUE>(\d+)", command)
        latest = self.records[::-1][: int(most[1]) if most else None] if self.lists else []
        return b"".join(self._message("LISTRESPONSE", record) for record in latest) + b"\r\n"

    def _serve(self, client, *_):
        self._clients.append(client)
        try:
            for command in client.makefile("rb"):
                client.sendall(self._answer(command))
        except OSError:
            pass
        self._clients.remove(client)

    def _open(self):
        class Server(socketserver.ThreadingTCPServer):
            allow_reuse_address = daemon_threads = True

        return Server(("127.0.0.1", self.port), self._serve)

    def stop(self):
        super().stop()
        for client in list(self._clients):
            client.shutdown(socket.SHUT_RDWR)


def corrupted(packet, random):
    """The packet with a few runs of bytes changed, lost, added or repeated."""
    data = bytearray(packet)
    for _ in range(random.randint(1, 3)):
        at, size = random.randint(0, len(data)), random.randint(1, 6)
        noise = random.choice([b"", random.randbytes(size), b"9" * size, b"\xff" * size, data[at : at + size] * 30])
        data[at : at + random.choice([0, size])] = noise
    return bytes(data)
