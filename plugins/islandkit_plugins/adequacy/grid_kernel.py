"""The compiled Monte Carlo passes over several buses. A step loses the least load that the flows allow."""

import numpy as np

from islandkit import Array, compiled, exchange
from islandkit_plugins.adequacy.grid import Grid
from islandkit_plugins.adequacy.kernel import LOSS_MW, battery_at, draw
from islandkit_plugins.adequacy.system import BLOCK

_WORTH, _BY_ARC, _HOPS = range(3)


@compiled
def deliver(
    tail: Array,
    head: Array,
    gain: Array,
    room_mw: Array,
    sent_mw: Array,
    spare_mw: Array,
    short_mw: Array,
    paths: Array,
) -> None:
    """Moves spare power to where it is short, always along the path that loses least, until none is left.

    A path may take back what an arc has sent. Of equal paths it takes the shortest, so that a bus is served before
    any power passes through it. `paths` is room to work in.
    """
    nodes, arcs = len(spare_mw), len(tail)
    for _ in range(20 * (nodes + arcs)):
        is_short = has_spare = False
        for node in range(nodes):
            own_mw = min(spare_mw[node], short_mw[node])
            spare_mw[node], short_mw[node] = spare_mw[node] - own_mw, short_mw[node] - own_mw
            is_short, has_spare = is_short or short_mw[node] > LOSS_MW, has_spare or spare_mw[node] > LOSS_MW
            paths[_WORTH, node], paths[_BY_ARC, node], paths[_HOPS, node] = spare_mw[node] > LOSS_MW, -1, 0
        if not (is_short and has_spare):
            return
        for _ in range(nodes - 1):  # Bellman and Ford's method. A way past `arcs` is an arc taken back
            is_changed = False
            for way in range(2 * arcs):
                arc = way if way < arcs else way - arcs
                start, end = (tail[arc], head[arc]) if way < arcs else (head[arc], tail[arc])
                if paths[_WORTH, start] > 0 and (room_mw[arc] - sent_mw[arc] if way < arcs else sent_mw[arc]) > LOSS_MW:
                    worth = paths[_WORTH, start] * (gain[arc] if way < arcs else 1 / gain[arc])
                    if worth > paths[_WORTH, end] * (1 + 1e-9) and not _passes(paths, tail, head, start, end):
                        paths[_WORTH, end], paths[_BY_ARC, end], paths[_HOPS, end] = worth, way, paths[_HOPS, start] + 1
                        is_changed = True
            if not is_changed:
                break
        sink, best = -1, 0.0
        for node in range(nodes):
            score = paths[_WORTH, node] * (1 - 1e-9 * paths[_HOPS, node])
            sink, best = (node, score) if short_mw[node] > LOSS_MW and score > best else (sink, best)
        if sink < 0:
            return
        arriving_mw = _along(paths, tail, head, gain, room_mw, sent_mw, spare_mw, sink, short_mw[sink], False)
        _along(paths, tail, head, gain, room_mw, sent_mw, spare_mw, sink, arriving_mw, True)
        short_mw[sink] -= arriving_mw


@compiled
def _passes(paths: Array, tail: Array, head: Array, last: int, node: int) -> bool:
    """Whether the path to `last` has this node on it."""
    while last != node and paths[_BY_ARC, last] >= 0:
        way = int(paths[_BY_ARC, last])
        last = tail[way] if way < len(tail) else head[way - len(tail)]
    return last == node


@compiled
def _along(
    paths: Array,
    tail: Array,
    head: Array,
    gain: Array,
    room_mw: Array,
    sent_mw: Array,
    spare_mw: Array,
    node: int,
    arriving_mw: float,
    sends: bool,
) -> float:
    """Walks a path back from its end. Gives how much of `arriving_mw` it can bring, and with `sends` books that."""
    per_mw = 1.0  # that must be at this node, for each that arrives
    while paths[_BY_ARC, node] >= 0:
        arc, is_back = int(paths[_BY_ARC, node]) % len(tail), paths[_BY_ARC, node] >= len(tail)
        on_arc = -per_mw if is_back else per_mw / gain[arc]
        if sends:
            sent_mw[arc] += arriving_mw * on_arc
        else:
            arriving_mw = min(arriving_mw, (-sent_mw[arc] if is_back else room_mw[arc] - sent_mw[arc]) / on_arc)
        node, per_mw = (head[arc], per_mw * gain[arc]) if is_back else (tail[arc], on_arc)
    if sends:
        spare_mw[node] -= arriving_mw * per_mw
    return arriving_mw if sends else min(arriving_mw, spare_mw[node] / per_mw)


@compiled
def simulate_grid(
    grid: Grid, seed: int, first: int, count: int, shifts_mw: Array, with_storage: Array
) -> tuple[Array, Array, Array, Array]:
    """As `simulate`, but for the deficits. After the system's three measures come each bus's hours and energy."""
    (steps, nodes), arcs, blocks, stores = grid.need_mw.shape, len(grid.tail), len(grid.block_need_mw), grid.stores
    tail, head, step_h, first_store = grid.tail, grid.head, grid.step_h, nodes + arcs // 2
    losses, by_step = np.zeros((count, len(shifts_mw), 3 + 2 * grid.buses)), np.zeros((2, steps))
    out_mw, by_block, unused = np.zeros((first_store + len(stores), steps)), np.zeros((3, blocks + 2)), np.zeros(1)
    most_out_mw, gain, room_mw, sent_mw = np.zeros(first_store), np.zeros(arcs), np.zeros(arcs), np.zeros(arcs)
    spare_mw, short_mw, offered_mw, wanted_mw = np.zeros(nodes), np.zeros(nodes), np.zeros(nodes), np.zeros(nodes)
    paths, stored_mwh, power_mw = np.zeros((3, nodes)), np.zeros(len(stores)), np.zeros(len(stores))
    end_mwh = np.zeros(len(stores))
    for sample in range(count):
        draw(grid, seed, first + sample, unused, by_block, out_mw)
        for variant in range(len(shifts_mw)):
            in_use = len(stores) if with_storage[variant] else grid.tanks
            for store in range(in_use):
                stored_mwh[store] = stores[store, 4]
            is_full, last_loss = in_use == 0, -2
            for block in range(blocks):
                begin, end = block * BLOCK, min(steps, (block + 1) * BLOCK)
                # The block's worst need, outages and ratings at once. If even they lose nothing, no step does.
                for channel in range(first_store):
                    most_out_mw[channel] = 0.0
                    for step in range(begin, end if by_block[2, block] else 0):
                        most_out_mw[channel] = max(most_out_mw[channel], out_mw[channel, step])
                for node in range(nodes):
                    need_mw = (
                        grid.block_need_mw[block, node]
                        + most_out_mw[node]
                        + shifts_mw[variant] * grid.shift_share[node]
                    )
                    spare_mw[node], short_mw[node] = max(-need_mw, 0.0), max(need_mw, 0.0)
                for arc in range(arcs):
                    gain[arc], sent_mw[arc] = grid.block_gain[block, arc], 0.0
                    room_mw[arc] = grid.block_rating_mw[block, arc] * (most_out_mw[nodes + arc // 2] == 0)
                deliver(tail, head, gain, room_mw, sent_mw, spare_mw, short_mw, paths)
                is_safe = short_mw.sum() <= LOSS_MW
                for step in range(begin, end):
                    if is_full and is_safe:
                        break
                    lacking_mw = 0.0
                    for node in range(nodes):
                        need_mw = (
                            grid.need_mw[step, node] + out_mw[node, step] + shifts_mw[variant] * grid.shift_share[node]
                        )
                        spare_mw[node], short_mw[node] = max(-need_mw, 0.0), max(need_mw, 0.0)
                        lacking_mw += short_mw[node]
                    if is_full and lacking_mw <= LOSS_MW:
                        continue
                    for arc in range(arcs):
                        gain[arc], sent_mw[arc] = grid.gain[step, arc], 0.0
                        room_mw[arc] = grid.rating_mw[step, arc] * (out_mw[nodes + arc // 2, step] == 0)
                    deliver(tail, head, gain, room_mw, sent_mw, spare_mw, short_mw, paths)
                    if is_full and short_mw.sum() <= LOSS_MW:
                        continue
                    # The stores offer what they can to the load. Those that give nothing then ask for what is spare.
                    for store in range(in_use):
                        stored_mwh[store], power_mw[store] = stored_mwh[store] + grid.inflow_mwh[store, step], 0.0
                    for sign in (1.0, -1.0):
                        for store in range(in_use):
                            if (
                                out_mw[first_store + store, step]
                                or power_mw[store]
                                or (sign > 0 and short_mw.sum() <= LOSS_MW)
                            ):
                                continue
                            node = grid.store_node[store]
                            most_mw = abs(
                                exchange(battery_at(stores, store), stored_mwh[store], sign * np.inf, step_h)[0]
                            )
                            if sign > 0:
                                offered_mw[node] = most_mw
                                deliver(tail, head, gain, room_mw, sent_mw, offered_mw, short_mw, paths)
                                power_mw[store], offered_mw[node] = most_mw - offered_mw[node], 0.0
                            else:
                                wanted_mw[node] = most_mw
                                deliver(tail, head, gain, room_mw, sent_mw, spare_mw, wanted_mw, paths)
                                power_mw[store], wanted_mw[node] = wanted_mw[node] - most_mw, 0.0
                    is_full = True
                    for store in range(in_use):
                        level_mwh = exchange(battery_at(stores, store), stored_mwh[store], power_mw[store], step_h)[1]
                        stored_mwh[store] = min(level_mwh, stores[store, 3])
                        is_full &= stored_mwh[store] >= stores[store, 3] - LOSS_MW and stores[store, 7] == 0
                    lacking_mw = short_mw.sum()
                    if lacking_mw > nodes * LOSS_MW:
                        own = losses[sample, variant]
                        own[0], own[1], own[2] = (
                            own[0] + step_h,
                            own[1] + lacking_mw * step_h,
                            own[2] + (last_loss != step - 1),
                        )
                        last_loss = step
                        for bus in range(grid.buses):
                            own[3 + 2 * bus] += step_h * (short_mw[bus] > LOSS_MW)
                            own[4 + 2 * bus] += step_h * short_mw[bus]
                        by_step[0, step] += step_h * (variant == 0)
                        by_step[1, step] += step_h * lacking_mw * (variant == 0)
            for store in range(in_use if variant == 0 else 0):
                end_mwh[store] += stored_mwh[store]
        for block in range(blocks):
            if by_block[2, block]:
                out_mw[:, block * BLOCK : (block + 1) * BLOCK] = 0
        by_block[:] = 0
    return losses, by_step, np.zeros(1), end_mwh
