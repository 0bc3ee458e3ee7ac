# The part of every Python client that is the same. It is a whole module, so that mypy can check it.
# runtime.ts cuts it at each "# section:" line, and drops those lines and this comment.

# section: imports
# mypy: no-warn-return-any
from __future__ import annotations

import dataclasses
import json
import mimetypes
import threading
import typing
import uuid
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import IO, Any, Literal, TypedDict, Union
from urllib.parse import parse_qsl, quote, urlencode

import requests

Content = Union[bytes, IO[bytes], Path]
#: An upload: its content alone, (name, content), or (name, content, media type).
File = Union[Content, tuple[str, Union[Content, str]], tuple[str, Union[Content, str], str]]


# section: class, which the generator writes with its own docstring
class Client:
    # section: client
    def __init__(
        self,
        base_url: str,
        token: str | None = None,
        session: requests.Session | None = None,
        timeout: float | None = 30,
    ) -> None:
        """`token` is sent as a bearer token. Set any other credentials on a `session`."""
        self.base_url = base_url.rstrip("/")
        self.token = token
        self.session = session or requests.Session()
        self.timeout = timeout
        self._owns_session = session is None
        self._local = threading.local()

    def __enter__(self) -> Client:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        """Closes the session, unless you passed it in."""
        if self._owns_session:
            self.session.close()

    @property
    def last_response(self) -> requests.Response | None:
        """The response to this thread's latest call."""
        return getattr(self._local, "response", None)

    @property
    def last_etag(self) -> str:
        """The ETag of `last_response`. Raises LookupError if it has none."""
        response = self.last_response
        if response is None or "ETag" not in response.headers:
            raise LookupError("The response to this thread's latest call has no ETag.")
        return response.headers["ETag"]

    def _authorize(self, request: requests.PreparedRequest) -> requests.PreparedRequest:
        request.headers["Authorization"] = f"Bearer {self.token}"
        return request

    def _send(
        self,
        method: str,
        path: str,
        *,
        query: Mapping[str, Any] | None = None,
        headers: Mapping[str, Any] | None = None,
        more_headers: Mapping[str, str] | None = None,
        body: Any = None,
        content_type: str = "*/*",
        required: bool = False,
        stream: bool = False,
    ) -> requests.Response:
        self._local.response = None
        has_body = required or body is not None
        content, fields = _encode(body, content_type) if has_body else (None, {})
        for name, value in [*(headers or {}).items(), *(more_headers or {}).items()]:
            if value is not None:
                fields[name] = _text(value)
        needs_token = self.token and "authorization" not in map(str.lower, fields)
        response = self._local.response = self.session.request(
            method,
            self.base_url + path,
            params=_form(query or {}),
            headers=fields,
            data=content,
            # Set through auth, since ~/.netrc would override a plain header.
            auth=self._authorize if needs_token else None,
            timeout=self.timeout,
            stream=stream,
        )
        return response

    # section: next cursor
    @property
    def next_cursor(self) -> str | None:
        """The `cursor` of the page after `last_response`, or None if that was the last."""
        response = self.last_response
        return None if response is None else _next_cursor(response)


# section: paging
def _next_cursor(response: requests.Response) -> str | None:
    """Only the cursor is taken from the link, so the token never goes to another URL."""
    url = response.links.get("next", {}).get("url", "")
    return dict(parse_qsl(url.partition("?")[2])).get("cursor")


# section: decoding
class ApiError(requests.HTTPError):
    """A response that is not a success. `problem` is its body (RFC 9457), with at least a title."""

    def __init__(self, response: requests.Response, event: dict[str, Any] | None = None) -> None:
        """`event` is a problem that came in an event stream, after a status of 200."""
        try:
            body = event or response.json()
        except ValueError:
            body = None
        self.status: int = event["status"] if event else response.status_code
        self.problem: dict[str, Any] = {"title": response.reason, "status": self.status}
        self.problem.update(body if isinstance(body, dict) else {})
        detail = f": {self.problem['detail']}" if "detail" in self.problem else ""
        super().__init__(f"{self.status} {self.problem['title']}{detail}", response=response)


class NotModified(ApiError):
    """The answer to `if_none_match` or `if_modified_since` when your copy is current."""


def _checked(response: requests.Response) -> requests.Response:
    if response.status_code > 300:
        raise (NotModified if response.status_code == 304 else ApiError)(response)
    return response


def _decoded(response: requests.Response) -> Any:
    """The body as its media type implies: data, text or bytes. With no body, None."""
    media_type = _checked(response).headers.get("Content-Type", "").lower()
    essence = media_type.partition(";")[0].strip()
    if not essence and not response.content:
        return None
    if essence.endswith(("/json", "+json")):
        return response.json() if response.content else None
    is_text = essence.startswith("text/") or essence.endswith(("/xml", "+xml"))
    if not is_text or essence.startswith("image/"):
        return response.content
    if "charset=" not in media_type:
        response.encoding = "utf-8"
    return response.text


def _lines(response: requests.Response) -> Iterator[str]:
    with response:
        for line in response.iter_lines(chunk_size=None):
            yield line.decode()


def _items(response: requests.Response) -> Iterator[Any]:
    return (json.loads(line) for line in _lines(response) if line.strip())


# section: events
_Data = typing.TypeVar("_Data")


@dataclasses.dataclass(frozen=True)
class ServerEvent(typing.Generic[_Data]):
    """A server-sent event. To resume a stream, give the last `id` as `last_event_id`."""

    data: _Data
    id: str | None
    name: str


def _events(response: requests.Response) -> Iterator[ServerEvent[Any]]:
    data: list[str] = []
    last_id, name = None, ""
    for line in _lines(response):
        field, _, value = line.partition(":")
        value = value.removeprefix(" ")
        if field == "data":
            data.append(value)
        elif field == "id":
            last_id = value
        elif field == "event":
            name = value
        elif not line:
            if data and name == "pointsman-problem":
                raise ApiError(response, json.loads("\n".join(data)))
            if data:
                yield ServerEvent(json.loads("\n".join(data)), last_id, name or "message")
            data, name = [], ""


# section: encoding
def _text(value: Any) -> str:
    if isinstance(value, bool):
        return "true" if value else "false"
    return ", ".join(map(_text, value)) if isinstance(value, (list, tuple)) else str(value)


def _segment(value: Any) -> str:
    text = _text(value)
    if text in ("", ".", ".."):
        raise ValueError(f"{text!r} cannot be a path parameter: it would change the URL's path.")
    return quote(text, safe="")


def _segments(path: str) -> str:
    *folders, last = path.lstrip("/").split("/")
    return "/".join([*map(_segment, folders), last and _segment(last)])


def _is_file(value: Any) -> bool:
    if isinstance(value, tuple):
        return len(value) in (2, 3) and isinstance(value[0], str)
    return isinstance(value, (bytes, bytearray, Path)) or hasattr(value, "read")


def _holds_file(value: Any) -> bool:
    if isinstance(value, Mapping):
        value = list(value.values())
    return any(map(_holds_file, value)) if isinstance(value, list) else _is_file(value)


def _file(value: Any) -> tuple[str, Any, str]:
    """An upload's name, content and media type."""
    if not isinstance(value, tuple):
        path = getattr(value, "name", "")
        value = (Path(path).name if isinstance(path, (str, Path)) else "", value)
    name, content, *given = value
    guess = mimetypes.guess_type(name)[0] or "application/octet-stream"
    if isinstance(content, Path):
        content = content.read_bytes()
    return name, content, given[0] if given else guess


def _bytes(content: Any) -> bytes:
    read = content.read() if hasattr(content, "read") else content
    return read.encode() if isinstance(read, str) else bytes(read)


def _fields(record: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Flattens a record for a query or a form: a list repeats its name, and brackets nest."""
    for key, value in record.items():
        name = f"{prefix}[{key}]" if prefix else key
        if isinstance(value, list) and any(isinstance(item, (Mapping, list)) for item in value):
            value = {str(index): item for index, item in enumerate(value)}
        if isinstance(value, Mapping):
            yield from _fields(value, name)
        else:
            items = value if isinstance(value, list) else [value]
            yield from ((name, item) for item in items if item is not None)


def _form(record: Mapping[str, Any]) -> str:
    pairs = [
        (name, _text(item))
        for name, value in _fields(record)
        for item in (value if isinstance(value, (tuple, set)) else [value])
    ]
    return urlencode(pairs, quote_via=quote)


def _quoted(text: str) -> str:
    """Escapes text for a quoted value in a part's header."""
    return text.translate({ord('"'): "%22", ord("\r"): "%0D", ord("\n"): "%0A"})


def _part(name: str, value: Any) -> bytes:
    """A file as a file, text as text, and any other value as JSON, which keeps its type."""
    head = f'Content-Disposition: form-data; name="{_quoted(name)}"'
    if _is_file(value):
        filename, value, media_type = _file(value)
        head += f'; filename="{_quoted(filename or name)}"'
        head += "\r\nContent-Type: " + " ".join(media_type.split())
    elif not isinstance(value, str):
        value = json.dumps(value, allow_nan=False)
        head += "\r\nContent-Type: application/json"
    return f"{head}\r\n\r\n".encode() + _bytes(value)


def _multipart(record: Mapping[str, Any], boundary: str) -> bytes:
    parts = [
        _part(*field)
        for name, value in record.items()
        for field in (_fields({name: value}) if _holds_file(value) else [(name, value)])
    ]
    line = f"--{boundary}".encode()
    return b"".join(line + b"\r\n" + part + b"\r\n" for part in parts) + line + b"--\r\n"


def _encode(body: Any, media_type: str) -> tuple[Any, dict[str, str]]:
    """A body's content and headers. For a range such as image/*, the body decides the type."""
    essence = media_type.partition(";")[0].strip().lower()
    is_range = "*" in essence
    if _is_file(body):
        name, content, own_type = _file(body)
        headers = {"Content-Type": own_type if is_range else media_type}
        if name:
            headers["Content-Disposition"] = "attachment; filename*=UTF-8''" + quote(name, safe="")
        return content.encode() if isinstance(content, str) else content, headers
    if is_range:
        media_type = essence = "text/plain" if isinstance(body, str) else "application/json"
    if essence.endswith(("/json", "+json")):
        content = json.dumps(body, allow_nan=False).encode()
    elif isinstance(body, str):
        content = body.encode()
    elif essence in ("application/x-ndjson", "application/jsonl") and isinstance(body, list):
        content = "".join(json.dumps(item, allow_nan=False) + "\n" for item in body).encode()
    elif essence == "application/x-www-form-urlencoded":
        content = _form(body).encode()
    elif essence == "multipart/form-data":
        boundary = uuid.uuid4().hex
        content, media_type = _multipart(body, boundary), f"{essence}; boundary={boundary}"
    else:
        raise TypeError(f"A {type(body).__name__} cannot be sent as {essence}. Give str or bytes.")
    return content, {"Content-Type": media_type}
