"""The HTML of the extension's roles and directives, made from every notebook's results."""

from collections import defaultdict
from collections.abc import Container, Mapping
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util import logging

from ...report import scorecard
from ...report.live import swarm
from ...report.text import Markup, escape

NOT_RUN = scorecard.badge({"verdict": "not run"})


class Directives:
    """For one page. Each public method takes its role's or directive's text, and returns HTML."""

    def __init__(
        self, app: Sphinx, page: str, records: Mapping[str, Any], incomplete: set[str]
    ) -> None:
        self.app, self.page, self.incomplete = app, page, incomplete
        self.records = list(records.values())  # in the book's order
        self.chapters: dict[str, list[Any]] = defaultdict(list)
        for record in self.records:
            shown = app.env.get_doctree(f"book/{record['notebook']}").astext()
            for claim in record["claims"]:
                link = self._address(record["notebook"], claim.get("at", ""))
                if f'id="{escape(claim["id"])}"' in shown:  # not if its cell is left out
                    link = f"{self._address(record['notebook'])}#{claim['id']}"
                self.chapters[record["notebook"].split("/")[0]].append(claim | {"link": link})
        self.by_id = {claim["id"]: claim for claims in self.chapters.values() for claim in claims}

    def _warn(self, message: str) -> None:
        logging.getLogger(__name__).warning("%s", message, location=self.page)

    def _address(self, name: str, heading: str = "") -> str:
        address = self.app.builder.get_relative_uri(self.page, f"book/{name}")
        if not heading:
            return address
        for entry in self.app.env.tocs[f"book/{name}"].findall(nodes.reference):
            if entry.astext().replace("’", "'") == heading:
                return address + entry["anchorname"]
        self._warn(f"{name} has no heading {heading!r}")
        return address

    def _claim(self, id: str) -> Any:
        if id not in self.by_id and id.split(".")[0] not in self.incomplete:
            self._warn(f"no claim has the id {id}")
        return self.by_id.get(id)

    def _weak_warning(self, chapters: Container[str]) -> str:
        weak = (r["notebook"] for r in self.records if r["weak"] and r["claims"])
        named = [name for name in weak if name.split("/")[0] in chapters]
        return scorecard.weak_warning(named) if named else ""

    def swarm(self, _: str) -> str:
        return swarm.html()

    def badge(self, verdict: str) -> str:
        return scorecard.badge({"verdict": verdict})

    def verdict(self, id: str) -> str:
        return scorecard.badge(claim) if (claim := self._claim(id)) else NOT_RUN

    def findings(self, ids: str) -> str:
        found = list(filter(None, map(self._claim, ids.split())))
        return scorecard.claims_table(found) if found else NOT_RUN

    def verdicts(self, chapter: str) -> str:
        if not (claims := self.chapters.get(chapter, [])) and chapter in self.incomplete:
            return NOT_RUN
        for claim in claims:
            finding = claim.get("evidence_for") and self._claim(claim["evidence_for"])
            if finding and finding["evidence_for"]:
                self._warn(f"{claim['id']} is evidence for {finding['id']}, which is no finding")
        count = len(scorecard.findings(claims))
        lead = "One finding" if count == 1 else f"Of {count} findings"
        summary = f"<p>{lead}: {scorecard.in_words(claims)}.</p>"
        return self._weak_warning([chapter]) + summary + scorecard.findings_in_full(claims)

    def answers(self, chapter: str) -> str:
        own = (r for r in self.records if r["notebook"].split("/")[0] == chapter)
        pairs = [pair for record in own for pair in record.get("conclusions", {}).items()]
        return "".join(f"<p><b>{escape(q)}</b> {escape(a)}</p>" for q, a in pairs) or NOT_RUN

    def scorecard(self, _: str) -> str:
        def link(chapter: str) -> Markup:
            if f"book/{chapter}/index" not in self.app.env.titles:
                return Markup(escape(chapter))
            title = self.app.env.titles[f"book/{chapter}/index"].astext()
            address = self._address(f"{chapter}/index")
            return Markup(f'<a href="{address}">{escape(title)}</a>')

        table = scorecard.book_table({link(c): found for c, found in self.chapters.items()})
        return self._weak_warning(self.chapters) + table
