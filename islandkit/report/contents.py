"""What a report says, whether it becomes a page, a workbook or lines on the terminal."""

from dataclasses import dataclass, replace

import pandas as pd

from islandkit.errors import IslandkitError
from islandkit.figures import Label, written_in_kw
from islandkit.registry import Registry
from islandkit.report.customers import customers_section
from islandkit.report.schedule_section import schedule_section
from islandkit.report.sweep_section import sweep_section
from islandkit.report.units import is_small, section_in_units
from islandkit.results.migration import RECOMMENDED
from islandkit.results.parts import OPENING_PRIORITY, Section
from islandkit.results.results import StudyResults
from islandkit.results.words import asset_in_words
from islandkit.warning import StudyWarning

_USUAL_FIGURES, _MOST_FIGURES, _MOST_OF_A_SECTION, _OF_THE_SCHEDULE = 10, 12, 5, 4  # on the first page
_MOST_COLUMNS = 8


@dataclass(frozen=True)
class Contents:
    results: StudyResults  # of the scenario that the report is about
    sections: list[Section]  # by priority
    failures: list[str]  # a message for each plugin that could not write its section
    is_in_kw: bool

    @classmethod
    def of(cls, results: StudyResults, registry: Registry, with_operation: bool = True) -> "Contents":
        """The charts and tables of how the island runs take a while, and no ranking rests on them."""
        results = _of_the_recommended(results)
        failures: list[str] = []

        def in_units(section: Section | None) -> Section | None:
            if section is None:
                return None
            try:
                return section_in_units(section)
            except Exception as error:  # a plugin's chart must not cost the run its results
                failures.append(f"The section '{section.title}' cannot be drawn: {type(error).__name__}: {error}")
                return in_units(replace(section, parts=())) if section.parts else None

        with written_in_kw(is_in_kw := is_small(results)):
            sections = [in_units(schedule_section(results, with_operation)), in_units(sweep_section(results))]
            sections.append(in_units(customers_section(results)))
            for name in results.manifest["plugins"]:
                try:
                    sections.append(in_units(_checked(registry.load(name).call("report", results=results))))
                except IslandkitError as error:
                    failures.append(f"The report lacks the section of '{name}': {error}")
        # Of equals the later comes first, as it builds on the earlier.
        ordered = sorted(filter(None, reversed(sections)), key=lambda each: -each.priority)
        return cls(results, ordered, failures, is_in_kw)

    def describe(self, scenario: str) -> str:
        with written_in_kw(self.is_in_kw):
            return self.results.describe(scenario)

    @property
    def title(self) -> str:
        return str(self.results.manifest["case"]["title"] or self.results.manifest["name"])

    @property
    def ranking(self) -> pd.Series | None:
        """None if no two scenarios share their circumstances, as in a sweep over fuel prices alone."""
        if self.results.circumstances.is_unique:
            return None
        return next((s.ranking for s in self.sections if s.ranking is not None and s.ranking.notna().any()), None)

    @property
    def recommended(self) -> str | None:
        return None if self.ranking is None else next(iter(self.results.ranked(self.ranking).index), None)

    @property
    def shown(self) -> str:
        """A sentence on which scenario the figures are of. Empty without a sweep."""
        if not (sweep := self.results.summary.get("sweep")) or sweep["scenarios"] == 1:
            return ""
        name = f"“{self.describe(sweep['shown'])}”"
        if sweep["shown"] == self.recommended:
            # Not "recommended": the first may be only the least bad, as the answer above then says.
            return f"Figures and charts are of the scenario that ranks first, {name}."
        aside = ", which does not rank first" if self.recommended else ""
        return f"Figures and charts are of the scenario {name}{aside}."

    @property
    def answers(self) -> list[str]:
        is_led = any(each.priority > 0 and each.answer for each in self.sections)
        heard = [each for each in self.sections if each.priority >= 0 or not is_led]
        ranking = self.ranking
        heard.sort(key=lambda each: (each.priority < OPENING_PRIORITY, ranking is None or each.ranking is not ranking))
        return [line for each in heard for line in each.answer.splitlines()]

    def figures_of(self, section: Section) -> list[tuple[str, str]]:
        """Where the years differ, the schedule's say which they are of."""
        year = next((f" ({each.scheduled_year})" for each in self.sections if each.scheduled_year), "")
        return [(name + year * (section.title == "Schedule"), text) for name, text in section.figures.items()]

    @property
    def headline_figures(self) -> dict[str, str]:
        """Those of the leading sections, and always the schedule's first."""
        last = [each for each in self.sections if each.title == "Schedule"][-1:]
        closing = [item for each in last for item in self.figures_of(each)]
        leading = [
            item
            for each in self.sections
            if each.priority >= 0
            for item in list(each.figures.items())[:_MOST_OF_A_SECTION]
        ][: _MOST_FIGURES - _OF_THE_SCHEDULE * bool(closing)]
        return dict(leading + closing[: max(_OF_THE_SCHEDULE, _USUAL_FIGURES - len(leading))])

    @property
    def assumptions(self) -> dict[str, str]:
        series = self.results.manifest["case"].get("series", {})
        made_up = [
            asset_in_words(key.split(".", 1)[1].rpartition(".")[0])
            for key, source in series.items()
            if isinstance(source, dict) and source.get("synthetic")
        ]
        found = {"Series": f"Synthetic, and not measured, for: {', '.join(made_up)}"} if made_up else {}
        return found | {name: text for each in self.sections for name, text in each.assumptions.items()}

    @property
    def own_warnings(self) -> list[StudyWarning]:
        """Those of the shown scenario, and of whatever failed."""
        failures = self.failures
        if sweep := self.results.summary.get("sweep"):
            failed = (
                f"{len(sweep['failed'])} of the {sweep['scenarios']:,} scenarios failed. Only the others are compared."
            )
            failures = [*sweep["errors"], *[failed] * bool(sweep["failed"]), *failures]
        own = [StudyWarning(**each) for each in self.results.manifest["shown_warnings"]]
        return [*own, *map(StudyWarning, failures)]

    @property
    def bad_news(self) -> list[str]:
        """The warnings that a client must see, in a client's words."""
        texts = dict.fromkeys(warning.text for warning in self.own_warnings if not warning.is_minor)
        return [text[:1].upper() + text[1:] if text.partition(" ")[0].isalpha() else text for text in texts]

    def scenarios(self) -> pd.DataFrame | None:
        """Indexed like the sweep, the best first. Each is ranked among those with the same circumstances."""
        results = self.results
        found: dict[str, pd.Series] = {}
        if results.sweep is None or len(results.sweep) < 2:
            return None
        for table in (each.columns for each in self.sections if each.columns is not None):
            for head, column in table.reindex(results.sweep.index).items():
                is_telling = column.nunique(dropna=False) > 1 or (not found and column.notna().any())
                if is_telling:  # two sections may both give the fuel, in different units
                    found.setdefault(head.text if isinstance(head, Label) else head, column)
        if not found:
            return None
        table = pd.concat([results.sweep.index.to_series(name="Scenario").map(self.describe), *found.values()], axis=1)
        table = table.iloc[:, : 1 + _MOST_COLUMNS]
        if self.ranking is None:
            return table
        groups, shown = results.circumstances, results.summary["sweep"]["shown"]
        rank = self.ranking.astype(float).reindex(table.index).groupby(groups).rank(method="min")
        order = {"other": groups != groups[shown], "group": pd.factorize(groups)[0], "rank": rank}
        table.insert(0, "Rank", rank)
        return table.loc[pd.DataFrame(order | {"hidden": table.index != shown}).sort_values([*order, "hidden"]).index]


def _checked(section: object) -> Section | None:
    if not isinstance(section, Section | None):
        raise IslandkitError("its report hook must return a Section.")
    if section and not (
        isinstance(section.ranking, pd.Series | None) and isinstance(section.columns, pd.DataFrame | None)
    ):
        raise IslandkitError("its section's `ranking` must be a Series, and its `columns` a DataFrame.")
    return section


def recommended_scenario(results: StudyResults, registry: Registry) -> str | None:
    if results.sweep is None or len(results.sweep) < 2:
        return None
    return Contents.of(results, registry, with_operation=False).recommended


def _of_the_recommended(results: StudyResults) -> StudyResults:
    """Results of format 1 kept the recommended scenario beside the first. Their report is of the recommended one."""
    if not (own := results.manifest.get(RECOMMENDED)):
        return results
    stored, prefix = results.tables, f"{RECOMMENDED}/"
    tables = {name.removeprefix(prefix): stored[name] for name in stored if name.startswith(prefix)}
    summary = own["summary"] | {"sweep": results.summary["sweep"] | {"shown": own["scenario"]}}
    manifest = results.manifest | {key: own[key] for key in ("case", "shown_warnings")}
    return StudyResults(summary, manifest, tables, results.sweep, lambda: None, results.candidates)
