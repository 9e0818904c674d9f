"""Files as the page uploads them."""

from collections.abc import Iterable, Mapping, Sequence

from .road import Place

HEADERS = {"Content-Type": "multipart/form-data; boundary=edge", "X-Countyline": "upload"}


def form(field: str, name: str, data: bytes) -> bytes:
    head = f'--edge\r\nContent-Disposition: form-data; name="{field}"; filename="{name}"\r\n\r\n'
    return head.encode() + data + b"\r\n--edge--\r\n"


def adif(records: Iterable[Mapping[str, object]]) -> bytes:
    lines = (" ".join(f"<{tag}:{len(str(value))}>{value}" for tag, value in one.items() if value) for one in records)
    return ("<ADIF_VER:5>3.1.0 <EOH>\r\n" + "".join(f"{line} <EOR>\r\n" for line in lines)).encode()


def route(places: Sequence[Place], megabytes: float) -> bytes:
    """The drive as KML, with as many points between its places as make that size."""
    count, points = round(megabytes * 1e6 / 23), []
    for index in range(count):
        at, share = divmod(index * (len(places) - 1) / count, 1)
        one, other = places[int(at)], places[int(at) + 1]
        points.append(f"{one.lon + (other.lon - one.lon) * share:.6f},{one.lat + (other.lat - one.lat) * share:.6f},0")
    text = f"<kml><Placemark><LineString><coordinates>{' '.join(points)}</coordinates></LineString></Placemark></kml>"
    return form("route", "route.kml", text.encode())
