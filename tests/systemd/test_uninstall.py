import tomllib

from hypothesis import given
from hypothesis import strategies as st

from countyline.station.settings import load_settings
from countyline.systemd.edits import amended, restored, with_setting
from support import countyline
from support.installer import install, tree


def uninstall(root, *options):
    result = countyline("uninstall", "--root", root, *options)
    assert result.returncode == 0, result.stderr
    return result.stdout


def test_all_is_put_back_but_the_logs(root):
    before = tree(root)
    install(root, "--hotspot", "--backup")
    install(root, "--gps", "/dev/serial0")
    (root / "var/lib/countyline/a-log").write_text("K1AAA")
    assert "var/lib/countyline" in uninstall(root)
    assert {name: entry for name, entry in tree(root).items() if not name.startswith("var")} == before
    assert (root / "var/lib/countyline/a-log").read_text() == "K1AAA"


def test_what_the_user_has_changed_since_stays(root):
    install(root)
    for name, line in (("etc/chrony/chrony.conf", "server 192.0.2.1\n"), ("etc/default/gpsd", 'OPTIONS="-G"\n')):
        with (root / name).open("a") as file:
            file.write(line)
    install(root)
    uninstall(root)
    assert (root / "etc/chrony/chrony.conf").read_text().endswith("\nmakestep 1 3\nserver 192.0.2.1\n")
    assert (root / "etc/default/gpsd").read_text().endswith('\nUSBAUTO="true"\nOPTIONS="-G"\n')


def test_the_next_install_finds_the_settings(root):
    install(root, "--hotspot")
    with (root / "etc/countyline/settings.toml").open("a") as file:
        file.write("wpm = 31\n")
    uninstall(root)
    install(root)
    settings = load_settings(root / "etc/countyline/settings.toml")
    assert (settings.wpm, settings.hotspot) == (31, None)


def test_a_dry_run_removes_nothing(root):
    install(root)
    before = tree(root)
    assert "would remove /etc/systemd/system/countyline.service" in uninstall(root, "--dry-run")
    assert tree(root) == before


def test_an_install_that_failed_half_way_can_be_uninstalled(root):
    (root / "usr").write_text("a file, where a folder is needed")
    before = tree(root)
    assert countyline("install", "--root", root).returncode == 1
    assert tree(root) != before
    uninstall(root)
    assert {name: entry for name, entry in tree(root).items() if not name.startswith("var")} == before


def test_with_nothing_installed_it_says_so(root):
    result = countyline("uninstall", "--root", root)
    assert result.returncode == 1
    assert "not installed" in result.stderr


@given(st.lists(st.sampled_from(["A=1", " A=2", "#A=3", "B=4", "\n", "\r\n", "é"])).map("".join))
def test_an_amended_file_is_restored_to_the_byte(text):
    once = amended(text, "A=", "A=0\n")
    assert amended(once, "A=", "A=0\n") == once
    assert restored(once) == text


@given(st.permutations(['backup = "x"', "# backup = 1", "", "backups = 2"]), st.sampled_from([None, '"/a b"']))
def test_a_setting_changes_alone(lines, value):
    text = "\n".join([*lines, "[table]", "backup = 3"])
    expected = {"backups": 2, "table": {"backup": 3}} | ({"backup": value} if value else {})
    assert tomllib.loads(with_setting(text, "backup", value)) == expected
