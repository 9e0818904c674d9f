import json
import time
import urllib.request
from subprocess import PIPE, Popen

from support import COMMAND, wait_for


def test_the_demo_visits_eight_counties_and_claims_a_junction():
    with Popen([COMMAND, "demo", "--port", "0", "--speed", "700"], stdout=PIPE, text=True) as demo:
        try:
            demo.stdout.readline()
            url = demo.stdout.readline().split()[-1]

            def toured():
                time.sleep(0.5)
                sent = [contact["sent"] for contact in json.load(urllib.request.urlopen(f"{url}api/qsos"))["qsos"]]
                junction = any(sorted(codes) == ["GARL", "HSPR", "SALI"] for codes in sent)
                return junction and len({code for codes in sent for code in codes}) >= 8

            wait_for(toured, 120)
            assert json.load(urllib.request.urlopen(f"{url}api/status"))["simulated"] is True
        finally:
            demo.terminate()
