"""Making way across lines and links: a linear power flow of the change from the schedule, all steps in one LP."""

import numpy as np

from islandkit import Array, Island, IslandkitError, Schedule


class Grid:
    def __init__(self, island: Island, schedule: Schedule) -> None:
        self._buses = [bus.name for bus in island.assets("Bus")]
        self._steps, lines = island.steps, island.branches
        # Engines are among the units. Links with several outputs, ramps or set flows stay as scheduled.
        links = [
            k
            for k in island.assets("Link")
            if not k["bus2"]
            and island.is_electric(k["bus0"])
            and np.isnan([k.series("ramp_limit_up"), k.series("ramp_limit_down"), k.series("p_set")]).all()
        ]
        flows = [schedule[f"{line.asset.component.lower()}_mw"][line.asset.name].to_numpy() for line in lines]
        flows += [schedule["link_mw"][link.name].to_numpy() for link in links]
        low = [-line.limit_mw for line in lines] + [np.nan_to_num(k["p_nom"] * k.series("p_min_pu")) for k in links]
        high = [line.limit_mw for line in lines] + [k["p_nom"] * k.series("p_max_pu") for k in links]
        low_mw, high_mw, flow_mw = (np.array(side).reshape(-1, island.steps).T for side in (low, high, flows))
        self._fall_mw, self._rise_mw = np.maximum(flow_mw - low_mw, 0), np.maximum(high_mw - flow_mw, 0)
        # Rows: each bus's balance, then each line's law. Columns: changes of flow, of angle, and units' cuts.
        buses, units = len(self._buses), island.thermal_units
        self._rows = np.zeros((buses + len(lines), len(flows) + buses + len(units)))
        for at, asset in enumerate([*(line.asset for line in lines), *links]):
            start, end = self._buses.index(asset["bus0"]), self._buses.index(asset["bus1"])
            self._rows[[start, end], at] = -1, asset["efficiency"] if asset.component == "Link" else 1
            if at < len(lines):
                scale = max(abs(line.reactance_pu) for line in lines) or 1
                self._rows[buses + at, [at, len(flows) + start, len(flows) + end]] = (
                    lines[at].reactance_pu / scale,
                    -1,
                    1,
                )
        for at, unit in enumerate(units, len(flows) + buses):
            self._rows[self._buses.index(unit["bus"]), at] = -1

    def most_injection_mw(self, bus: str, room_mw: Array) -> Array:
        """The injection that lets the most thermal output go."""
        return self._solve(bus, np.zeros(self._steps), np.full(self._steps, np.inf), room_mw, np.ones_like(room_mw))[
            :, -1
        ]

    def make_way_mw(self, bus: str, injection_mw: Array, room_mw: Array, saving: Array) -> Array:
        """Each unit's cut, for the greatest saving."""
        solution = self._solve(bus, injection_mw, injection_mw, room_mw, saving)
        change_mw = solution[:, : self._rise_mw.shape[1]]
        self._rise_mw, self._fall_mw = (
            np.maximum(self._rise_mw - change_mw, 0),
            np.maximum(self._fall_mw + change_mw, 0),
        )
        return solution[:, -1 - room_mw.shape[1] : -1]

    def _solve(self, bus: str, least_mw: Array, most_mw: Array, room_mw: Array, saving: Array) -> Array:
        from scipy import sparse
        from scipy.optimize import linprog

        block = np.column_stack([self._rows, np.arange(len(self._rows)) == self._buses.index(bus)])
        angles = np.full((self._steps, len(self._buses)), np.inf)
        lower = np.column_stack([-self._fall_mw, -angles, 0 * room_mw, least_mw])
        upper = np.column_stack([self._rise_mw, angles, room_mw, most_mw])
        cost = np.column_stack(
            [np.zeros((self._steps, lower.shape[1] - 1 - room_mw.shape[1])), -saving, np.full(self._steps, 1e-3)]
        )
        rows = sparse.kron(sparse.eye(self._steps), sparse.csr_array(block), format="csr")
        found = linprog(
            cost.ravel(),
            A_eq=rows,
            b_eq=np.zeros(rows.shape[0]),
            bounds=np.column_stack([lower.ravel(), upper.ravel()]),
        )
        if not found.success:
            raise IslandkitError(f"btm_storage found no power flow for the battery at bus '{bus}': {found.message}")
        return np.asarray(found.x.reshape(lower.shape))
