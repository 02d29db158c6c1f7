"""Random small networks of every component that the schedule supports, which PyPSA can solve too.

Every bus has a expensive supply and a free dump. So nothing is shed and a store seldom gains by charging while it
discharges, which is where the two differ on purpose.
"""

import numpy as np

STEPS = 6


def random_tables(seed):
    """The arguments of `helpers.network`."""
    random = np.random.default_rng([14, seed])

    def between(low, high):
        return round(random.uniform(low, high), 2)

    def series(low, high):
        return random.uniform(low, high, STEPS).round(2).tolist()

    def at_one_step(value):
        return np.where(np.arange(STEPS) == random.integers(1, STEPS), value, np.nan).tolist()

    def perhaps(chance=0.4, **attributes):
        return attributes if random.random() < chance else {}

    def sized(rating, size):
        limits = perhaps(**{f"{rating}_min": size / 2}) | perhaps(**{f"{rating}_max": 2 * size})
        limits |= perhaps(0.15, **{f"{rating}_set": size}) or perhaps(0.2, **{f"{rating}_mod": size / 2})
        price = {"capital_cost": between(5, 60)} | perhaps(fom_cost=3)
        price |= perhaps(overnight_cost=between(1e5, 4e5), discount_rate=0.07, lifetime=20)
        return {rating: size} | perhaps(0.3, **{f"{rating}_extendable": True}, **limits, **price)

    def ramps():
        return perhaps(ramp_limit_up=between(0.3, 0.6), ramp_limit_down=between(0.3, 0.6), **perhaps(p_init=2))

    def storage_costs():
        return perhaps(marginal_cost=series(0, 9)) | perhaps(marginal_cost_storage=0.5) | perhaps(standing_loss=0.02)

    def branch(start, end, x):
        limits = perhaps(s_max_pu=series(0.6, 1)) | perhaps(0.2, v_ang_max=0.4)
        return {"bus0": start, "bus1": end, "x": x, "r": x / 9} | sized("s_nom", between(1, 4)) | limits

    buses = {name: {"carrier": "AC", "v_nom": 6 if name == "d" else 20} for name in "abcd"}
    buses |= {"cells": {"carrier": "cells"}, "fuel": {"carrier": "oil"}, "heat": {"carrier": "heat"}}
    buses["b"] |= perhaps(0.3, nom_max_wind=between(4, 9))
    diesel = {"bus": "a", "carrier": "oil", "committable": True, "p_nom": 4, "p_min_pu": 0.3, "efficiency": 0.4}
    diesel |= {"marginal_cost": series(80, 120), "stand_by_cost": 20, "start_up_cost": 50, "shut_down_cost": 5}
    diesel |= perhaps(min_up_time=3, min_down_time=2) | perhaps(up_time_before=0, down_time_before=1)
    slow = {"ramp_limit_up": 0.3, "ramp_limit_down": 0.3, "ramp_limit_start_up": 0.5, "ramp_limit_shut_down": 0.6}
    generators = {
        "diesel-1": diesel,
        "diesel-2": diesel | perhaps(**slow) | perhaps(0.2, e_sum_max=6),
        "wind": {"bus": "b", "carrier": "wind", "p_max_pu": series(0, 1)} | sized("p_nom", 4),
        "biogas": {"bus": "c", "carrier": "gas", "marginal_cost": series(60, 200), "efficiency": series(0.3, 0.5)}
        | sized("p_nom", 4) | ramps() | perhaps(0.2, e_sum_min=3) | perhaps(0.2, p_set=at_one_step(1.5)),
        "export": {"bus": "d", "p_nom": 1, "p_min_pu": -1, "p_max_pu": 0, "marginal_cost": series(0, 150)},
        "oil": {"bus": "fuel", "carrier": "oil", "p_nom": 50, "marginal_cost": 45},
    }  # fmt: skip
    for bus in buses:
        generators[f"dear-{bus}"] = {"bus": bus, "carrier": "clean", "p_nom": 100, "marginal_cost": 900}
        generators[f"dump-{bus}"] = {"bus": bus, "carrier": "clean", "p_nom": 100, "p_min_pu": -1, "p_max_pu": 0}
    battery = {"bus": "b", "max_hours": 2, "efficiency_store": 0.9, "efficiency_dispatch": series(0.8, 1)}
    battery |= sized("p_nom", 2) | storage_costs() | perhaps(p_min_pu=-0.5, p_max_pu=series(0.6, 1))
    battery |= perhaps(cyclic_state_of_charge=True) or perhaps(state_of_charge_initial=1.5)
    battery |= perhaps(0.2, state_of_charge_set=at_one_step(0.5)) or perhaps(0.2, p_set=at_one_step(-0.3))
    dam = {"bus": "d", "carrier": "hydro", "p_nom": 1, "max_hours": 2, "inflow": series(0.5, 2), "spill_cost": 2}
    dam |= perhaps(0.2, p_dispatch_set=at_one_step(0.2)) or perhaps(0.2, p_store_set=at_one_step(0.0))
    cells = {"bus": "cells", "e_min_pu": 0.1, "e_max_pu": series(0.8, 1)} | sized("e_nom", 4) | storage_costs()
    cells |= (perhaps(e_cyclic=True) or {"e_initial": 1}) | perhaps(0.2, e_set=at_one_step(1))
    tank = {"bus": "fuel", "e_nom": 20, "e_initial": between(0, 20)} | perhaps(0.2, p_set=at_one_step(0.0))
    links = {
        "charger": {"bus0": "a", "bus1": "cells", "efficiency": 0.95} | sized("p_nom", 1),
        "inverter": {"bus0": "cells", "bus1": "a", "efficiency": 0.95} | sized("p_nom", 1),
        "engine": {"bus0": "fuel", "bus1": "c", "efficiency": 0.4, "bus2": "heat", "efficiency2": series(0.2, 0.4)}
        | sized("p_nom", 5) | ramps() | perhaps(marginal_cost=4, p_max_pu=0.9) | perhaps(0.2, p_set=at_one_step(2)),
        "cable": {"bus0": "a", "bus1": "d", "carrier": "DC", "p_min_pu": -1, "length": 5} | sized("p_nom", 1),
    }  # fmt: skip
    lines = {name: branch(*name, between(0.5, 2)) | {"length": 3} for name in ("ab", "bc", "ca")}
    lines["ab2"] = {
        "bus0": "b",
        "bus1": "a",
        "type": "NA2XS2Y 1x95 RM/25 12/20 kV",
        "length": 9,
        "num_parallel": 2,
        "s_nom": 3,
    }
    taps = perhaps(tap_ratio=1.05) | perhaps(phase_shift=series(-0.05, 0.05))
    transformers = {"cd": branch("c", "d", 0.01) | taps, "bd": branch("b", "d", 0.02) | perhaps(b=-0.05, g=0.02)}
    limits = {
        "co2": perhaps(0.5, type="primary_energy", carrier_attribute="co2_emissions", constant=between(8, 14)),
        "gas": perhaps(0.3, type="operational_limit", carrier_attribute="gas", constant=between(12, 16)),
        "wind": perhaps(0.3, type="tech_capacity_expansion_limit", carrier_attribute="wind", bus="b", constant=5),
        "km": perhaps(0.3, type="transmission_volume_expansion_limit", carrier_attribute="AC, DC", constant=45),
        "outlay": perhaps(0.3, type="transmission_expansion_cost_limit", carrier_attribute="AC", constant=700),
    }
    return {
        "load": None,
        "step_h": random.choice([0.5, 1, 2]),
        "buses": buses,
        "loads": {f"load-{bus}": {"bus": bus, "p_set": series(0.5, 3)} for bus in ("a", "c", "d", "heat")},
        "generators": generators,
        "stores": {"battery": battery, "dam": dam},
        "pypsa_stores": {"cells": cells, "tank": tank},
        "links": links,
        "lines": lines,
        "transformers": transformers,
        "carriers": {"oil": {"co2_emissions": 0.27}, "gas": {"co2_emissions": 0.05}, "wind": {"co2_emissions": 0}},
        "global_constraints": {name: row | {"sense": "<="} for name, row in limits.items() if row},
    }
