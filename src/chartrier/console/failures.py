"""Turns whatever stops a request into a page that says why."""

from flask import Flask, render_template
from flask.typing import ResponseReturnValue
from flask_wtf.csrf import CSRFError
from grpc import StatusCode
from werkzeug.exceptions import HTTPException

from chartrier.errors import CallError

_STATUSES = {
    StatusCode.INVALID_ARGUMENT: (400, "failure.invalid_field"),
    StatusCode.UNAUTHENTICATED: (403, "failure.unknown_user"),
    StatusCode.PERMISSION_DENIED: (403, "failure.forbidden"),
    StatusCode.NOT_FOUND: (404, "failure.not_found"),
    StatusCode.ALREADY_EXISTS: (409, "failure.sent_already"),
    StatusCode.FAILED_PRECONDITION: (409, "failure.wrong_state"),
    StatusCode.ABORTED: (409, "failure.stale"),
    StatusCode.RESOURCE_EXHAUSTED: (413, "failure.past_limit"),
    StatusCode.UNAVAILABLE: (503, "failure.unavailable"),
    StatusCode.DEADLINE_EXCEEDED: (504, "failure.unavailable"),
    StatusCode.DATA_LOSS: (500, "failure.damaged"),
}
_OF_HTTP = {
    404: "failure.not_found",
    413: "failure.past_limit",
    421: "failure.other_host",
    500: "failure.internal",
}


class Refusal(Exception):
    """`key` names a message, in which `{value}` may stand. `detail` is a service's own words."""

    def __init__(self, status: int, key: str, value: object = "", detail: str = "") -> None:
        super().__init__(key)
        self.status, self.key, self.value, self.detail = status, key, value, detail

    @classmethod
    def of(cls, error: CallError) -> "Refusal":
        code = StatusCode.UNAVAILABLE if error.is_overload else error.code
        status, key = _STATUSES.get(code, (502, "failure.internal"))
        return cls(status, key, detail=error.message.removeprefix(f"{error.field}: "))


def install(app: Flask) -> None:
    app.register_error_handler(Refusal, _page)
    app.register_error_handler(CallError, lambda error: _page(Refusal.of(error)))
    app.register_error_handler(CSRFError, lambda _: _page(Refusal(400, "failure.no_token")))
    app.register_error_handler(HTTPException, _http_page)


def _http_page(error: HTTPException) -> ResponseReturnValue:
    status = error.code or 500
    return _page(Refusal(status, _OF_HTTP.get(status, "failure.invalid")))


def _page(refusal: Refusal) -> ResponseReturnValue:
    return render_template("failure.html", refusal=refusal), refusal.status
