from countyline.station.choices import PageChoices


def test_a_choice_stands_until_its_setting_changes_and_does_not_come_back_with_it(tmp_path):
    def started(read_only=False, **settings):
        return PageChoices(tmp_path / "choices.json", str, settings.get, read_only=read_only)

    started(rig="none", gps="gpsd").choose({"rig": "chosen", "gps": "phone"})
    assert started(rig="none", gps="gpsd").get("rig", "none") == "chosen"
    assert started(read_only=True, rig="other", gps="gpsd").get("rig", "other") == "other"
    assert started(rig="none", gps="gpsd").get("rig", "none") == "chosen"
    edited = started(rig="edited", gps="gpsd")
    assert (edited.get("rig", "edited"), edited.get("gps", "gpsd")) == ("edited", "phone")
    assert started(rig="none", gps="gpsd").get("rig", "none") == "none"


def test_a_damaged_file_leaves_the_settings(tmp_path):
    (tmp_path / "choices.json").write_text('{"rig": [5')
    assert PageChoices(tmp_path / "choices.json", str, {}.get).get("rig", "none") == "none"
