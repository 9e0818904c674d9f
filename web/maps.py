"""Routes for what the map draws."""

from flask import Blueprint, Response

from .wire import answer, large_answer, station

routes = Blueprint("maps", __name__, url_prefix="/api")


@routes.get("/map")
def outlines() -> Response:
    return large_answer(station().outlines())


@routes.get("/track")
def track() -> Response:
    return large_answer(station().track())


@routes.get("/spots")
def spots() -> Response:
    return large_answer(station().spots())


@routes.get("/plan")
def plan() -> Response:
    return answer(station().plan())


@routes.delete("/plan")
def forget_plan() -> Response:
    return answer(station().forget_plan())
