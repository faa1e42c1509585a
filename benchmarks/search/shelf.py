"""Where one side keeps its data and its last measures, from one run to the next."""

import json
from dataclasses import asdict
from pathlib import Path

from benchmarks.search.corpus import Corpus
from benchmarks.search.measures import Measures


class Shelf:
    def __init__(self, folder: Path, corpus: Corpus) -> None:
        self.folder, self._units = folder, corpus.units
        self._load, self._measures = folder / "load.json", folder / "measures.json"
        self.loading_seconds: float | None = None
        """None until the side is loaded."""
        self.is_fresh = False
        """This run loaded it."""
        if self._load.exists():
            load = json.loads(self._load.read_text())
            if load["units"] != self._units:
                raise SystemExit(
                    f"{folder} holds {load['units']:,} units, not {self._units:,}. "
                    "Give the --scale that loaded it, or another folder."
                )
            self.loading_seconds = load["seconds"]

    def needs_loading(self) -> bool:
        if self.loading_seconds is None and self.folder.exists():
            raise SystemExit(f"{self.folder} is not a load that came to its end. Remove it.")
        return self.loading_seconds is None

    def note_loading(self, seconds: float) -> None:
        self._load.write_text(json.dumps({"units": self._units, "seconds": seconds}))
        self.loading_seconds, self.is_fresh = seconds, True

    def note(self, measures: Measures) -> None:
        self._measures.write_text(json.dumps(asdict(measures)))

    def last_measures(self) -> Measures | None:
        if not self._measures.exists():
            return None
        return Measures(**json.loads(self._measures.read_text()))
