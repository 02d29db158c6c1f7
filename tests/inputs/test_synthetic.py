import io

import pandas as pd
import pytest
from pytest import approx

from helpers import cli
from islandkit.case.load import load_study


def made(*arguments):
    return pd.read_csv(
        io.StringIO(cli("synthesize", *arguments).stdout), comment="#", index_col=0, parse_dates=True
    ).iloc[:, 0]


@pytest.mark.parametrize(("season", "months"), [("summer", (7, 8)), ("winter", (12, 1, 2))])
def test_load_meets_its_peak_factor_and_season(season, months):
    load = made("load", "--peak-mw", 5, "--load-factor", 0.45, "--peak-season", season)
    assert (len(load), load.max(), load.mean()) == approx((8760, 5, 2.25), rel=1e-5)
    assert load.idxmax().month in months


def test_wind_meets_its_capacity_factor_and_has_calms_and_gales_of_days():
    output = made("wind", "--capacity-factor", 0.4)
    assert output.mean() == approx(0.4, abs=1e-5)
    assert output.rolling(48).mean().min() < 0.05
    assert output.rolling(48).mean().max() > 0.9
    assert output.equals(made("wind", "--capacity-factor", 0.4))
    assert not output.equals(made("wind", "--capacity-factor", 0.4, "--seed", 2))


@pytest.mark.parametrize(("latitude", "sunny", "dull"), [(45, 6, 12), (-45, 12, 6)])
def test_pv_meets_its_yield_and_follows_the_sun(latitude, sunny, dull):
    output = made("solar", "--latitude", latitude, "--yield-kwh-per-kw", 1300, "--step-h", 0.5)
    assert output.sum() / 2 == approx(1300, rel=1e-5)
    assert output[output.index.hour < 3].max() == 0
    assert output[output.index.month == sunny].mean() > 1.5 * output[output.index.month == dull].mean()


def test_prices_meet_their_mean_and_peak_in_the_evening():
    price = made("price", "--mean", 60)
    assert (price.mean(), price.groupby(price.index.hour).mean().idxmax()) == (approx(60), 18)


def test_a_percentage_or_an_existing_file_is_refused():
    assert cli("synthesize", "load", "--peak-mw", 5, "--load-factor", 45).exit_code == 2
    assert [cli("synthesize", "price", "--mean", 5, "--out", "p.csv").exit_code for _ in range(2)] == [0, 2]


@pytest.mark.parametrize(
    ("case", "published"),
    [("small-island", (3.64, 0.332, 0.428, 1673 / 8760)), ("medium-island", (210, 0.46, 0.4, 0.21))],
)
def test_the_bundled_islands_have_the_published_figures(case, published):
    island = load_study(case).scenarios[0].island
    factors = [island.asset("Generator", name).series("p_max_pu").mean() for name in ("wind", "pv")]
    assert (island.load_mw.max(), island.load_mw.mean() / island.load_mw.max(), *factors) == approx(published, rel=1e-4)
