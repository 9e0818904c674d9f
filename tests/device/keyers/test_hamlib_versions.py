"""Through either rigctld, the radio is given exactly the text, or the keyer says that it cannot."""

import re
import subprocess
from contextlib import ExitStack

import pytest

from countyline.common.errors import DeviceError
from countyline.device import open_keyer
from support import program, wait_for
from support.devices import running
from support.radios import Ft891, Ft991, Ic7300, Ts480
from support.rigctld import Rigctld

LONG = "CQ CQ TEST DE W5AAA/PULA/SALI W5AAA/PULA/SALI TEST K"  # 52 characters


@pytest.fixture(params=["rigctld", "rigctld-4.6"])
def build(request):
    return request.param


@pytest.fixture
def newer(build):
    version = re.search(r"(\d+)\.(\d+)", subprocess.check_output([program(build), "--version"], text=True))
    return tuple(map(int, version.groups())) >= (4, 6)


@pytest.fixture
def wire(tmp_path, build):
    with ExitStack() as stack:

        def connect(kind, *options, mode="CW"):
            radio = stack.enter_context(kind(tmp_path / "rig"))
            radio.mode = mode
            hamlib = stack.enter_context(Rigctld(radio.hamlib_model, "-r", radio.path, *options, build=build))
            keyer = stack.enter_context(running(open_keyer(hamlib.spec, 60)))
            wait_for(lambda: keyer.health().state == "ok")
            return radio, keyer

        yield connect


def given(radio):
    """The text and the stops that reached the radio."""
    texts = (one.decode("latin-1") if isinstance(one, bytes) else one for one in radio.changes)
    return "".join(found[1] for text in texts if (found := re.fullmatch(r"(?:\x17|KM1|KY )(.*)", text)))


@pytest.mark.parametrize("options", [(), ("--vfo",)])
def test_the_text_and_the_stop_with_and_without_named_vfos(wire, options):
    radio, keyer = wire(Ic7300, *options)
    keyer.send("5NN PULA")
    wait_for(lambda: given(radio).strip() == "5NN PULA")
    keyer.abort()
    keyer.send("TU")
    wait_for(lambda: given(radio).replace(" ", "") == "5NNPULA\xffTU")


@pytest.mark.parametrize("kind", [Ic7300, Ts480, Ft991])
def test_a_long_message_goes_whole_or_not_at_all(wire, newer, kind):
    radio, keyer = wire(kind)
    if kind is Ts480 or (kind is Ic7300 and newer):
        keyer.send(LONG)
        wait_for(lambda: given(radio).replace(" ", "") == LONG.replace(" ", ""))
    else:
        with pytest.raises(DeviceError, match="29 characters" if kind is Ic7300 else "50 characters|newer Hamlib"):
            keyer.send(LONG)
        assert given(radio) == ""


@pytest.mark.parametrize("kind", [Ft891, Ft991])
@pytest.mark.parametrize("text", ["?", "3"])
def test_a_yaesu_never_plays_a_memory_in_place_of_the_text(wire, newer, kind, text):
    radio, keyer = wire(kind)
    if newer:
        keyer.send(text)
        wait_for(lambda: "KY6" in radio.changes)
    else:
        with pytest.raises(DeviceError, match="Use a WinKeyer, or a newer Hamlib"):
            keyer.send(text)
    assert [one for one in radio.changes if one.startswith(("KM", "KY"))] == [f"KM1{text} ", "KY6"] * newer


@pytest.mark.parametrize("build", ["rigctld-4.6"])
def test_a_message_that_the_queue_would_drop_is_refused(wire):
    with pytest.raises(DeviceError, match="CW mode"):
        wire(Ic7300, mode="USB")[1].send("TU")
