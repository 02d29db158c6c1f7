import pytest
from pytest import approx

from helpers import diesel, network, study


def credit_mw(stores, load=(2, 2, 8, 10, 8, 2), step_h=1):
    folder = network(list(load), {"g": diesel(20)}, dict(enumerate(stores)), step_h)
    return study(folder, {"adequacy": {"method": "load_levelling"}}).summary["adequacy"]["load_levelling_credit_mw"]


@pytest.mark.parametrize("order", [1, -1])
def test_the_stores_level_the_load_together_in_any_order(order):
    """A cut of 3 MW takes 1 + 3 + 1 MWh. The long store gives 1 MW in all three hours, and the short one the rest."""
    assert credit_mw([{"p_nom": 3, "max_hours": 2 / 3}, {"p_nom": 1, "max_hours": 3}][::order]) == approx(3)


def test_the_day_that_binds_need_not_be_that_of_the_peak():
    sharp, broad = [1, 10, 1, 1], [1, 9, 9, 9]
    assert credit_mw([{"p_nom": 3, "max_hours": 6}], sharp + broad, step_h=6) == approx(2)
