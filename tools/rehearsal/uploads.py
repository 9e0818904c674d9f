"""Files as the page uploads them."""

from collections.abc import Iterable, Mapping

HEADERS = {"Content-Type": "multipart/form-data; boundary=edge", "X-Countyline": "upload"}


def form(field: str, name: str, data: bytes) -> bytes:
    head = f'--edge\r\nContent-Disposition: form-data; name="{field}"; filename="{name}"\r\n\r\n'
    return head.encode() + data + b"\r\n--edge--\r\n"


def adif(records: Iterable[Mapping[str, object]]) -> bytes:
    lines = (" ".join(f"<{tag}:{len(str(value))}>{value}" for tag, value in one.items() if value) for one in records)
    return ("<ADIF_VER:5>3.1.0 <EOH>\r\n" + "".join(f"{line} <EOR>\r\n" for line in lines)).encode()
