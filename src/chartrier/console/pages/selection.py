"""What is selected, and what can be done with it."""

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from chartrier.console import basket
from chartrier.console.criteria import Criteria
from chartrier.console.failures import Refusal
from chartrier.console.forms import field
from chartrier.console.units import Chosen, first_units

pages = Blueprint("selection", __name__)

_UNITS_SHOWN = 10


@pages.get("/selection")
def selection() -> str:
    """The criteria of the address, which is how a whole result comes here, or else the basket."""
    asked = Criteria.asked()
    criteria = asked or basket.contents()
    chosen = Chosen.by(criteria) if criteria else None
    preview = first_units(chosen.selection, _UNITS_SHOWN).units if chosen else []
    return render_template("selection.html", chosen=chosen, preview=preview, is_basket=not asked)


@pages.post("/selection")
def change() -> ResponseReturnValue:
    if "exclude" in request.form:
        if not (ticked := request.form.getlist("ticked")):
            raise Refusal(400, "failure.nothing_ticked")
        return redirect(Criteria.asked().excluding(ticked).url("search.search"), 303)
    if "empty" in request.form:
        basket.empty()
    elif "remove" in request.form:
        basket.remove(field("remove"))
    else:
        basket.add(request.form.getlist("ticked"), with_descendants=field("add") == "subtrees")
    return redirect(url_for(".selection"), 303)
