"""ARRL's TQSL, offline, with a throw-away certificate that nobody has issued."""

import gzip
import os
import re
import subprocess
from xml.etree import ElementTree

from . import free_port, program

_ARRL = "1.3.6.1.4.1.12348.1"
_REQUEST = f"""
oid_section = oids
[oids]
callsign = {_ARRL}.1
[req]
prompt = no
distinguished_name = subject
x509_extensions = extensions
[subject]
callsign = W5AAA
commonName = Throw-away
emailAddress = w5aaa@example.org
[extensions]
{_ARRL}.2 = DER:{b"2000-01-01".hex()}
{_ARRL}.3 = DER:{b"2099-01-01".hex()}
{_ARRL}.4 = DER:{b"291".hex()}
"""
_LOCATION = """<StationDataFile><StationData name="Car"><CALL>W5AAA</CALL><DXCC>291</DXCC><CQZ>4</CQZ><ITUZ>7</ITUZ>
<GRIDSQUARE>EM34</GRIDSQUARE><US_STATE>AR</US_STATE><US_COUNTY>Pulaski</US_COUNTY></StationData></StationDataFile>"""


def mode_pairs():
    """Each MODE and SUBMODE that it knows, with its own name for them."""
    program("tqsl")
    found = ElementTree.parse("/usr/share/TrustedQSL/config.xml").iter("adifmode")
    return [(one.get("adif-mode"), one.get("adif-submode", ""), one.get("mode")) for one in found]


def sign(folder, adif):
    """Sign a log of W5AAA. Returns TQSL's exit status, what it said, and each signed contact with its station."""
    tqsl, openssl, xvfb = map(program, ("tqsl", "openssl", "xvfb-run"))
    home = folder / "tqsl"
    for name in ("certs", "keys"):
        (home / name).mkdir(parents=True)
    (folder / "request").write_text(_REQUEST)
    make = "req -x509 -newkey rsa:1024 -nodes -days 2 -config request -keyout key -out tqsl/certs/user"
    subprocess.run([openssl, *make.split()], cwd=folder, check=True, capture_output=True)
    private, public = (
        subprocess.check_output([openssl, "rsa", "-in", "key", way], cwd=folder, text=True, stderr=subprocess.DEVNULL)
        for way in ("-traditional", "-pubout")
    )
    fields = {"CALLSIGN": "W5AAA", "PRIVATE_KEY": private, "PUBLIC_KEY": public}
    (home / "keys/W5AAA").write_text(
        "".join(f"<{name}:{len(text)}>{text}\n" for name, text in fields.items()) + "<eor>\n"
    )
    (home / "station_data").write_text(_LOCATION)
    (folder / "log.adi").write_text(adif)
    nowhere = f"http://127.0.0.1:{free_port()}"  # anything that it would fetch goes here
    env = os.environ | {"HOME": str(folder), "TQSLDIR": str(home), "http_proxy": nowhere, "https_proxy": nowhere}
    command = [xvfb, "-a", tqsl, *"-x -d -a compliant -f update -l Car -o log.tq8 log.adi".split()]  # noqa: SIM905
    done = subprocess.run(
        command, cwd=folder, env=env | {"no_proxy": "", "NO_PROXY": ""}, capture_output=True, text=True, timeout=120
    )
    signed = gzip.decompress((folder / "log.tq8").read_bytes()).decode() if (folder / "log.tq8").exists() else ""
    records = [dict(re.findall(r"<(\w+):\d+>(.*)", part)) for part in signed.split("<eor>")]
    stations = {one["STATION_UID"]: one for one in records if one.get("Rec_Type") == "tSTATION"}
    contacts = [stations[one["STATION_UID"]] | one for one in records if one.get("Rec_Type") == "tCONTACT"]
    return done.returncode, done.stderr, contacts
