"""Fetch one address, and try again after a failure that may pass."""

import sys
import time
from urllib.parse import urlsplit

import requests
from urllib3.exceptions import InvalidHeader, ProtocolError, ReadTimeoutError
from urllib3.util import Retry

TIMEOUT = (3.0, 15.0)  # seconds to connect, and between packets
PAUSES = (1.0, 2.0, 4.0)  # seconds before each further try, unless the server asks for more
LONGEST_PAUSE = 60.0
_PASSING_STATUSES = (408, 425, 429, 500, 502, 503, 504)

# Without a network, each host then costs one wait, however many files it holds.
_unreachable: dict[str, str] = {}


class DownloadError(Exception):
    """The message is the address's answer. `pause` is the wait that it asks for, or None if it is final."""

    def __init__(self, answer: str, pause: float | None = None, broke_off: bool = False) -> None:
        super().__init__(answer)
        self.pause, self.broke_off = pause, broke_off


def download(url: str) -> bytes:
    for pause in PAUSES:
        try:
            return _get(url)
        except DownloadError as failure:
            if failure.pause is None:
                raise
            if failure.pause > LONGEST_PAUSE:
                raise DownloadError(f"{failure} and asked for a wait of {failure.pause:.0f} s") from None
            wait = max(pause, failure.pause)
            print(f"{url} {failure}. Trying again in {wait:.0f} s.", file=sys.stderr)
            time.sleep(wait)
    try:
        return _get(url)
    except DownloadError as failure:
        answer = f"{failure} on the last of {len(PAUSES) + 1} tries"
        raise DownloadError(answer, broke_off=failure.broke_off) from None


def _get(url: str) -> bytes:
    host = urlsplit(url).netloc
    if host in _unreachable:
        raise DownloadError(_unreachable[host])
    try:
        with requests.get(url, timeout=TIMEOUT, stream=True) as response:
            if response.ok:
                return response.content
    except requests.exceptions.ChunkedEncodingError:
        raise DownloadError("broke off", pause=0, broke_off=True) from None
    except requests.RequestException as error:
        cause = error.args[0] if error.args else None
        if isinstance(cause, ReadTimeoutError):
            raise DownloadError(f"sent nothing for {TIMEOUT[1]:g} s", pause=0) from None
        if isinstance(cause, ProtocolError):
            raise DownloadError("closed the connection without an answer", pause=0) from None
        answer = f"could not be reached ({_root_cause(error)})"
        if isinstance(error, requests.ConnectionError):
            _unreachable[host] = answer
        raise DownloadError(answer) from None
    pause = _retry_after(response) if response.status_code in _PASSING_STATUSES else None
    raise DownloadError(f"answered {response.status_code} {response.reason}".strip(), pause)


def _retry_after(response: requests.Response) -> float:
    try:
        return Retry().parse_retry_after(response.headers.get("Retry-After", "0"))
    except InvalidHeader:
        return 0.0


def _root_cause(error: BaseException) -> str:
    while earlier := error.__cause__ or error.__context__:
        error = earlier
    return getattr(error, "strerror", None) or str(error)
