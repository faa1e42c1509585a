"""What keeps other sites, and the archive's own text, from acting in the user's name."""

from urllib.parse import urlsplit

from flask import Response, abort, current_app, request

from chartrier.console.settings import ConsoleSettings
from chartrier.runtime.ports import is_loopback

POLICY = (
    "default-src 'none'; style-src 'self'; script-src 'self'; img-src 'self'; connect-src 'self'; "
    "form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)
DOWNLOAD_POLICY = "sandbox; default-src 'none'; frame-ancestors 'none'"
# A page to print carries its own style, and the print dialog is a modal.
PRINT_POLICY = (
    "sandbox allow-modals; default-src 'none'; style-src 'unsafe-inline'; frame-ancestors 'none'"
)
_HEADERS = {
    "Content-Security-Policy": POLICY,
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    # A destroyed unit must not live on in a browser's cache.
    "Cache-Control": "no-store",
}


def current_settings() -> ConsoleSettings:
    settings: ConsoleSettings = current_app.config["SETTINGS"]
    return settings


def check_host() -> None:
    """Another name for this address is how a foreign page would get to read the console's."""
    if request.endpoint == "health":
        return
    own = urlsplit(current_settings().url).hostname or ""
    try:
        named = urlsplit(f"//{request.host}").hostname or ""
    except ValueError:
        named = ""
    if named != own and not (is_loopback(own) and is_loopback(named)):
        abort(421)


def add_headers(response: Response) -> Response:
    for name, value in _HEADERS.items():
        response.headers.setdefault(name, value)
    if current_settings().is_https:
        response.headers["Strict-Transport-Security"] = "max-age=31536000"
    return response


def own_path(address: str | None) -> str:
    """Where a link or a form says to go next, provided that it is a page of the console."""
    address = address or ""
    is_own = address.startswith("/") and address[1:2] not in ("/", "\\") and address.isprintable()
    return address if is_own else "/"


def page_before() -> str:
    """The other page of the console that this request came from, if there is one."""
    referrer = request.referrer or ""
    is_reload = request.method == "GET" and referrer == request.url
    if is_reload or not referrer.startswith(request.host_url):
        return ""
    return own_path(f"/{referrer.removeprefix(request.host_url)}")
