"""Puts the console together: its guards, its pages, and what templates may use."""

import secrets
from uuid import uuid4

from flask import Flask, g
from flask_wtf import CSRFProtect
from jinja2 import StrictUndefined

from chartrier.console import failures, findings, protection, sign_in, visit, wording
from chartrier.console.criteria import Criteria
from chartrier.console.pages import (
    changes,
    downloads,
    elimination,
    forecast,
    logbook,
    preferences,
    referential,
    register,
    requests,
    search,
    selection,
    transfers,
    tree,
    unit,
)
from chartrier.console.settings import ConsoleSettings

_PAGES = (
    *(tree, search, unit, selection, changes, downloads, elimination, requests, forecast),
    *(transfers, register, referential, logbook, preferences),
)


def create_app(settings: ConsoleSettings) -> Flask:
    app = Flask("chartrier.console")
    # Browsers share cookies between the ports of one host.
    port = settings.address.rpartition(":")[2]
    app.config.update(
        SETTINGS=settings,
        CONNECTION=settings.connection(),
        SECRET_KEY=settings.console_secret.get_secret_value() or secrets.token_urlsafe(),
        SESSION_COOKIE_NAME="__Host-chartrier" if settings.is_https else f"chartrier-{port}",
        SESSION_COOKIE_SECURE=settings.is_https,
        SESSION_COOKIE_SAMESITE="Lax",
        MAX_CONTENT_LENGTH=settings.console_max_upload_bytes,
        WTF_CSRF_TIME_LIMIT=None,
    )

    # In this order: nothing of a request's body is parsed until its sender is known.
    app.before_request(protection.check_host)
    sign_in.install(app, settings)
    CSRFProtect(app)
    app.before_request(visit.begin)
    app.after_request(protection.add_headers)
    failures.install(app)

    app.add_url_rule("/health", "health", lambda: ("ok", {"Content-Type": "text/plain"}))
    for module in _PAGES:
        app.register_blueprint(module.pages)

    templates = app.jinja_env
    templates.undefined = StrictUndefined
    templates.trim_blocks = templates.lstrip_blocks = True
    templates.filters.update(wording.FILTERS)
    templates.globals.update(
        wording.GLOBALS,
        visit=lambda: g.get("visit"),
        settings=settings,
        heading_of=findings.heading,
        advice_on=findings.advice,
        titles_in=findings.titles_in,
        page_before=protection.page_before,
        criteria_of=Criteria.of,
        new_request_id=uuid4,
    )
    return app
