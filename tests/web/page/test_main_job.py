"""The whole path with real parts: gpsd, rigctld, contacts typed in Chromium, and the Cabrillo file."""

from datetime import timedelta

from cabrillo.parser import parse_log_text

from support.daemon import ARQP_2015
from support.gps import Gpsd, Receiver
from support.rigctld import Rigctld

# Along I-30, on each side of the line between Pulaski and Saline.
IN_PULASKI, IN_SALINE = (34.66, -92.42), (34.62, -92.49)
CALLERS = [
    (f"K{number}AAA", state)
    for number, state in enumerate(["CA", "MA", "NY", "PA", "GA", "TX", "CA", "WA", "OH", "IL"])
]


def test_an_arkansas_crossing_gives_the_right_cabrillo_lines_and_the_bonus(tmp_path, stack, station, phones):
    receiver = stack.enter_context(Receiver(tmp_path / "gps", IN_PULASKI, start=ARQP_2015, period_s=0.5))
    gpsd, rig = stack.enter_context(Gpsd(receiver)), stack.enter_context(Rigctld())
    rig.tune(14040, "CW")
    phone = phones(station(gps=gpsd.spec, rig=rig.spec, tuned=False)).open()
    phone.sends("PULA")
    phone.shows("#health", "20m CW")

    for call, state in CALLERS[:9]:
        phone.log(f"{call.lower()} 5nn {state.lower()}")
    phone.shows("#bonus", "9 of 10 1 more for 500")
    phone.log("k9aaa il")
    phone.shows("#bonus", "500 earned")

    receiver.position = IN_SALINE
    rig.tune(7225, "LSB")
    phone.sends("SALI")
    phone.shows("#place", "Saline")
    phone.shows("#health", "40m SSB")
    phone.log("k1aaa ma")
    phone.shows("#bonus", "1 of 10")
    # Ten CW contacts at 2 points and one on phone at 1, times nine states, and Pulaski's bonus.
    phone.shows("#score", f"{(10 * 2 + 1) * 9 + 500} pts")

    phone.view("Results")
    _, text = phone.download("Cabrillo")
    log = parse_log_text(text, ignore_unknown_key=True)
    assert [(qso.freq, qso.mo, qso.de_call, qso.de_exch, qso.dx_call, qso.dx_exch) for qso in log.qso] == [
        *(("14040", "CW", "W5AAA", ["599", "PULA"], call, ["599", state]) for call, state in CALLERS),
        ("7225", "PH", "W5AAA", ["59", "SALI"], "K1AAA", ["59", "MA"]),
    ]
    assert all(timedelta() <= qso.date - ARQP_2015.replace(tzinfo=None) < timedelta(minutes=6) for qso in log.qso)
    assert log.claimed_score == 689

    phone("#download-county").select_option("SALI")
    _, text = phone.download("Cabrillo")
    assert [qso.dx_call for qso in parse_log_text(text, ignore_unknown_key=True).qso] == ["K1AAA"]
