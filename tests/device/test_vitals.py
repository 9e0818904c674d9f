"""The Pi's supply and temperature, from files laid out as its kernel has them."""

import pytest

from countyline.device.pi import Vitals, vitals


def sysfs(root, alarm, millidegrees, zone="cpu-thermal"):
    for name, text in {
        "hwmon/hwmon0/name": "cpu_thermal",
        "hwmon/hwmon1/name": "rpi_volt",
        "hwmon/hwmon1/in0_lcrit_alarm": alarm,
        "thermal/thermal_zone0/type": zone,
        "thermal/thermal_zone0/temp": millidegrees,
    }.items():
        (root / "class" / name).parent.mkdir(parents=True, exist_ok=True)
        (root / "class" / name).write_text(f"{text}\n")
    return root


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ((0, 48312), Vitals(False, False, 48.312, True)),
        ((1, 79999), Vitals(True, False, 79.999, True)),
        ((0, 80000), Vitals(False, True, 80, True)),
        (("", ""), Vitals()),
        ((0, 95000, "x86_pkg_temp"), Vitals(tells_voltage=True)),
    ],
)
def test_readings(files, expected, tmp_path):
    assert vitals(sysfs(tmp_path, *files)) == expected


def test_a_computer_that_reports_nothing(tmp_path):
    assert vitals(tmp_path) == Vitals(False, False, None)
