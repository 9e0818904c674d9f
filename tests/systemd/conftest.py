import pytest

GPSD_DEFAULTS = '# Devices gpsd should collect to at boot time.\nDEVICES=""\n\nGPSD_OPTIONS=""\n\nUSBAUTO="true"\n'
CHRONY = "confdir /etc/chrony/conf.d\npool 2.debian.pool.ntp.org iburst\nmakestep 1 3\n"


@pytest.fixture
def root(tmp_path):
    """The few files of a Raspberry Pi that the installer reads."""
    for name, text in {
        "etc/default/gpsd": GPSD_DEFAULTS,
        "etc/chrony/chrony.conf": CHRONY,
        "etc/hostname": "rover\n",
    }.items():
        path = tmp_path / "root" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
    return tmp_path / "root"
