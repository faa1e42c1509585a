"""Regular expressions for the stems that a typed word may stand for."""

from itertools import product

from ...archive.words import stem_of

# What the stemmer takes off a word, or rewrites, without the accents.
_TENSES = "a ai ais ait aient ant ante antes ants as ons ont ez ions iez"
_SUFFIXES = (
    "e er ir i ie ee ent erent irent ement ment amment emment ite if ive eur ateur atrice ation "
    "ance ence ique isme iste able euse iere ion ution usion logie asse assent assiez assions ame "
    "ate ime it eux aux eaux"
)
_BEFORE_A_SUFFIX = ("", "ic", "at", "iv", "ativ", "abil", "abl", "iqu", "eus", "ier", "iss")
_ENDINGS = {
    *map("".join, product(("", "er", "ir", "iss", "e"), _TENSES.split())),
    *map("".join, product(_BEFORE_A_SUFFIX, _SUFFIXES.split(), ("", "s"))),
}


def completions(beginning: str) -> list[str]:
    """The stems that do not start with this beginning of a word, though their words may."""
    rests = {
        ending[length:]
        for ending in _ENDINGS
        for length in range(1, len(ending) + 1)
        if beginning.endswith(ending[:length])
    }
    stems = {stem_of(beginning + rest) for rest in rests | {"", "e", "er", "x"}}
    return sorted(stem for stem in stems if not stem.startswith(beginning))


def near(stem: str, typos: int) -> str:
    """What is at most so many letters away: added, missing, wrong, or swapped with the next."""
    if not typos:
        return stem
    if not stem:
        return f"[^ .]{{0,{typos}}}"
    choices = [
        stem[0] + near(stem[1:], typos),
        "[^ .]" + near(stem, typos - 1),
        "[^ .]?" + near(stem[1:], typos - 1),
    ]
    if len(stem) > 1:
        choices.append(stem[1] + stem[0] + near(stem[2:], typos - 1))
    return f"(?:{'|'.join(choices)})"
