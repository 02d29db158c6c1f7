"""What a client reads first."""

import re
from pathlib import Path

import pytest

import islandkit
from helpers import diesel, network, wind
from islandkit.registry import Registry
from islandkit.report.contents import Contents
from islandkit.results.words import in_words

LIFE = {"lifecycle": {"years": 10, "discount_rate": 0}}


def contents(generators, plugins, load=(10, 10), **keys):
    folder = network(list(load), {"g": diesel(20, existing=True)} | generators)
    case = {"network": folder, "schedule": {}, "currency": "EUR", "plugins": plugins} | keys
    return Contents.of(islandkit.run(case, "out", jobs=1), Registry())


def search(vary, **more):
    return {"sizing": {"minimise": "lifecycle.npc", "vary": vary, "compare_controls": False} | more}


def test_the_buy_sentence_accounts_for_the_whole_investment():
    plants = {"pv": wind(0, overnight_cost=1.3e6), "turbines": wind(2, overnight_cost=3e6)}
    answers = contents(plants, LIFE | search({"Generator.pv.p_nom": [0, 1.5]})).answers
    assert [answers[0], answers[3]] == [
        "Buy 1.5 MW of PV and 2 MW of turbines, for 7.95 million EUR.",
        "The investment of 7.95 million EUR is 6 million for turbines and 1.95 million for PV.",
    ]


def test_a_wildcard_is_counted():
    plants = {f"pv-{at}": wind(0, overnight_cost=1e6) for at in range(10)}
    answers = contents(plants, LIFE | search({"Generator.pv*.p_nom": [0, 0.2]})).answers
    assert answers[0] == "Buy 10 × 0.2 MW of PV, for 2 million EUR."


def test_a_later_purchase_has_its_year():
    plants = {"pv": wind(0, overnight_cost=1e6), "turbine": wind(1, overnight_cost=3e6, build_year=2033)}
    plugins = {"lifecycle": LIFE["lifecycle"] | {"start_year": 2030}} | search({"Generator.pv.p_nom": [0, 2]})
    assert contents(plants, plugins).answers[0] == (
        "In 2030, buy 2 MW of PV, for 2 million EUR. In 2033, add 1 MW of turbine, for 3 million EUR."
    )


def test_bad_news_comes_first_and_without_keys():
    found = contents({"pv": wind(0, overnight_cost=1e6)}, LIFE | search({"Generator.pv.p_nom": {"min": 0, "max": 2}}))
    assert "The best choice for PV, 2 MW, is the most that was tried, so more may do better." in found.bad_news
    page = Path("out/report.html").read_text(encoding="utf-8")
    assert page.index("is the most that was tried") < page.index("Buy 2 MW") < page.index("give Generator.pv.p_nom")


def test_counts_agree():
    sweep = {"Generator.g.marginal_cost": [100, 200], "Generator.pv.p_nom": [0, 1, 2]}
    answer = contents({"pv": wind(0, overnight_cost=1e6)}, LIFE, sweep=sweep).answers[0]
    assert answer.startswith("Of the 3 comparable scenarios (of 6), “g marginal cost 100 per MWh, PV 2 MW”")


def test_a_page_has_one_irr():
    plugins = LIFE | {"finance": {"projects": {"plant": {"from_lifecycle": True, "tax_rate": 0.3}}}}
    scenarios = {"plan": {"Generator.pv.p_nom": 2}, "today": {}}
    found = contents({"pv": wind(0, overnight_cost=3e6)}, plugins, scenarios=scenarios, baseline="today")
    assert found.results.summary["sweep"]["failed"] == []
    rates = [text for each in found.sections for name, text in each.figures.items() if "IRR" in name]
    assert rates == [islandkit.number(found.results.summary["finance"]["plant"]["irr"], "%")]


def test_an_island_that_serves_nothing_does_not_cost_none():
    assert not re.search("costs none", " ".join(contents({}, LIFE, load=(0, 0)).answers))


@pytest.mark.parametrize(
    ("key", "value", "words"),
    [
        ("series.Generator.wind.p_max_pu.scale", 0.9, "wind at 90%"),
        ("plugins.risk.scale.fuel_price", 1.5, "fuel price at 150%"),
        ("Generator.diesel-*.fuel_price_per_l", 15000, "diesel fuel price 15,000 per litre"),
        ("plugins.lifecycle.discount_rate", 0.08, "discount rate 8%"),
        ("schedule.renewable_share", 0.6046, "renewable share 60.46%"),
        ("schedule.control", "load_following", "control load following"),
        ("reserves.spinning.shortfall_mwh", 2, "spinning reserve shortfall 2 MWh"),
    ],
)
def test_keys_in_words(key, value, words):
    assert in_words([key], [value]) == words


def test_a_client_reads_a_warning_without_its_place_and_fix_and_no_minor_one():
    class Wary:
        @islandkit.hookimpl
        def declare(self):
            return islandkit.Plugin("wary")

        @islandkit.hookimpl
        def prepare(self, island):
            island.warn(island.generators[0].fault("p_nom", "is odd. Ask the utility."), fix="Set `unit: kW`.")
            island.warn("A trifle.", minor=True)

    case = {"network": network([1], {"g": diesel()}), "schedule": {}, "plugins": {"wary": None}}
    results = islandkit.run(case, plugins=[Wary()])
    assert results.warnings[0].endswith("line 2: Generator 'g': p_nom is odd. Ask the utility. Set `unit: kW`.")
    assert results.warnings[1] == "A trifle."
    assert Contents.of(results, Registry([Wary()])).bad_news == ["Generator 'g': p_nom is odd. Ask the utility."]


def test_how_far_prices_may_move_while_it_pays():
    """2 MW save 2 × 8,760 × 100 × 10 = 17.52 million in fuel, and cost 6 million."""
    scenarios = {"plan": {"Generator.pv.p_nom": 2}, "today": {}}
    found = contents({"pv": wind(0, overnight_cost=3e6, lifetime=10)}, LIFE, scenarios=scenarios, baseline="today")
    assert found.answers[-1] == (
        f"It stops paying if fuel and running costs are {1 - 6 / 17.52:.0%} lower, or if purchase prices are "
        f"{17.52 / 6 - 1:.0%} higher. Other weather was not tried."
    )


def test_a_path_that_misses_its_limits_says_so_first_and_in_words():
    plugins = {"lifecycle": {"years": 4, "start_year": 2030, "load_growth": 0.5}}
    plugins |= search({"Generator.pv.p_nom": [0, 1]}, phases=[2030, 2032])
    scenarios = {"best": {}, "today": {"plugins.sizing": False}}
    found = contents({"pv": wind(0, overnight_cost=1e6)}, plugins, scenarios=scenarios, baseline="today")
    shed_mwh = 8760 * (10 * 1.5**2 - 22 + 10 * 1.5**3 - 22)
    assert found.answers[0].startswith(
        f"No design meets the limit of no unserved load over the project's life, as the nearest has {shed_mwh:,.0f} MWh"
    )
    assert found.scenarios().at["best", "The search buys"] == "1 MW of PV in 2030; 1 MW of PV in 2032"


def test_no_break_even_rests_on_the_baselines_penalty():
    """With 10% more load the baseline sheds. That must not make a plant seem to pay that loses 10 million."""
    scenarios = {"plan": {"Generator.pv.p_nom": 2}, "today": {}}
    plants = {"pv": wind(0, overnight_cost=13.76e6, lifetime=10)}
    found = contents(plants, LIFE | {"risk": {}}, (19.5, 19.5), scenarios=scenarios, show="plan", baseline="today")
    assert found.results.summary["lifecycle"]["saving"] == pytest.approx(-10e6)
    assert found.results.summary["risk"]["tornado"]["load"]["break_even"] is None


def test_a_path_that_loses_to_buying_at_once_is_not_said_to_gain():
    plugins = {"lifecycle": LIFE["lifecycle"] | {"start_year": 2030}}
    plugins |= search({"Generator.pv.p_nom": [0, 1]}, phases=[2030, 2032])
    found = contents({"pv": wind(0, overnight_cost=1e6)}, plugins)
    # The second MW saves 8 × 8,760 × 100. It never wears out, so its price comes back whole as salvage.
    assert found.answers[1].startswith("Buying in phases gains 7.01 million EUR")
    own = found.results.summary["sizing"]
    own["at_once"]["objective"] = own["objective"] - 5000
    told = Contents.of(found.results, Registry()).answers[1]
    assert told.startswith("But run in every year, buying 1 MW of PV in 2030 does better, by 5,000 EUR")
