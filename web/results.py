"""Routes for the score's working, the check before handing in, and the downloads."""

import io

from flask import Blueprint, Response, request, send_file

from .wire import answer, large_answer, station

routes = Blueprint("results", __name__)


@routes.get("/api/score")
def score() -> Response:
    with station().lock:
        book = station().shelf.book
        counties = []
        for code in sorted(book.party.counties.values()):
            made = book.scorer.progress(code, None)
            name = book.party.place_name(code)
            counties.append(
                {"code": code, "name": name, "qsos": made.qsos, "needed": made.needed, "earned": made.earned}
            )
        return large_answer({"score": book.score_json, "needed": book.scorer.needed(), "counties": counties})


@routes.get("/api/check")
def findings() -> Response:
    from ..logbook.check import check

    return answer({"findings": check(station().log(), station().atlas)})


@routes.get("/api/exports")
def offered() -> Response:
    from ..logbook.exports import formats

    return answer({"formats": formats(station().log())})


@routes.get("/export/<kind>")
def download(kind: str) -> Response:
    from ..logbook.exports import export

    log = station().log(request.args.get("log"))
    file = export(log, kind, station().atlas, request.args.get("county") or None)
    return send_file(io.BytesIO(file.data), file.mime, as_attachment=True, download_name=file.name)
