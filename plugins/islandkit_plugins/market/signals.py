"""When to buy and sell: slots of clock hours, given or taken from the daily ranks of prices."""

import numpy as np

from islandkit import Array, InputError

Slots = list[list[int]]


def rank_map(price: Array, clock_h: Array, cycles: int) -> Array:
    """The chance that each hour has each rank within its day or half day. Rank 1 is the most expensive; equals share
    one.

    `clock_h` counts whole hours on the wall clock. Parts of days that lack an hour are left out.
    """
    size, cell = 24 // cycles, clock_h - clock_h.min() // 24 * 24
    cells = (cell.max() // 24 + 1) * 24
    with np.errstate(invalid="ignore"):
        hourly = (np.bincount(cell, price, cells) / np.bincount(cell, minlength=cells)).reshape(-1, cycles, size)
    chances = np.zeros((24, size))
    for part in range(cycles):
        whole = hourly[~np.isnan(hourly[:, part]).any(axis=1), part].round(9)
        ranks = (whole[:, None, :] > whole[:, :, None]).sum(axis=2)
        for hour in range(size) if len(whole) else ():
            chances[part * size + hour] = np.bincount(ranks[:, hour], minlength=size) / len(whole)
    return chances


def slots_from_ranks(chances: Array, slot_h: int) -> tuple[Slots, Slots]:
    """In each day or half day, the run of buy hours and the later run of sell hours furthest apart in mean rank."""
    if not chances.sum(axis=1).all():
        raise InputError("the prices hold no whole day to rank. Give buy_hours and sell_hours.")
    size = chances.shape[1]
    buys: Slots = []
    sells: Slots = []
    for first in range(0, 24, size):
        rank = np.convolve(chances[first : first + size] @ np.arange(size), np.ones(slot_h), "valid")
        buy, sell = np.indices((len(rank), len(rank)))
        gap = np.where(sell >= buy + slot_h, rank[buy] - rank[sell], -np.inf).round(9)
        for slots, start in zip((buys, sells), np.unravel_index(np.argmax(gap), gap.shape), strict=True):
            slots.append(list(range(first + int(start), first + int(start) + slot_h)))
    return buys, sells


def hours_left(slots: Slots, clock_h: Array, step_h: float) -> Array:
    """At each step, the time to the end of its slot, itself included. 0 outside the slots.

    It is counted in steps, so that a clock change lengthens or shortens the slot.
    """
    left_h = np.zeros(len(clock_h))
    for slot in slots:
        steps = np.flatnonzero(np.isin(clock_h % 24, slot))
        # A slot begins after the longest pause between its hours, so it may run over midnight.
        begin = max(sorted(slot), key=lambda hour: min((hour - other - 1) % 24 for other in slot))
        day = (clock_h[steps] - begin) // 24
        left_h[steps] = (np.searchsorted(day, day, side="right") - np.arange(len(steps))) * step_h
    return left_h


def as_times(slots: Slots) -> str:
    """Such as "02:00 to 05:00, 12:00 to 13:00"."""
    hours = {hour for slot in slots for hour in slot}
    starts = sorted(hour for hour in hours if (hour - 1) % 24 not in hours)
    ends = [next(end for end in range(start + 1, start + 25) if end % 24 not in hours) for start in starts]
    return ", ".join(f"{start:02}:00 to {(end - 1) % 24 + 1:02}:00" for start, end in zip(starts, ends, strict=True))
