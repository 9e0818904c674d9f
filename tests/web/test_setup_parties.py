from support.daemon import Daemon


def test_a_phone_can_choose_only_a_shipped_party(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "notes").write_text("not a party")
    with Daemon(tmp_path, gps="none") as daemon:
        for name in ("notes", "./notes", "arqp-../notes"):
            refusal = daemon.request("PUT", "/api/setup", {"party": name, "call": "W5AAA"})
            assert (refusal.status, "by its id" in refusal.json["error"]) == (400, True)
        assert daemon.ask("PUT", "/api/setup", {"party": "ksqp-2017", "call": "W5AAA"})["party"] == "ksqp-2017"
