"""The baseline for logging over HTTP: Flask, waitress and one synced SQLite insert. Its arguments: FILE PORT."""

import sqlite3
import sys

import flask
import waitress


def main(path: str, port: str) -> None:
    connection = sqlite3.connect(path, check_same_thread=False)
    connection.executescript(
        "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; CREATE TABLE qsos (id TEXT, call TEXT, exchange TEXT)"
    )
    app = flask.Flask(__name__)

    @app.post("/api/qsos")
    def add() -> tuple[dict[str, str], int]:
        contact = flask.request.get_json()
        with connection:
            connection.execute("INSERT INTO qsos VALUES (:id, :call, :exchange)", contact)
        return {"id": contact["id"]}, 201

    waitress.serve(app, host="127.0.0.1", port=port)


if __name__ == "__main__":
    main(*sys.argv[1:])
