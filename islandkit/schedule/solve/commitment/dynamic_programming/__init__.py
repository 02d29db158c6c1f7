"""A dynamic programme over how many units run and how much is stored.

docs/models/scheduling.md describes the method. The words used in this folder are:

- counts: how many units of each group of identical units run in a step. A state is one such combination.
- given columns: those that the programme decides in a step, which are the counts and what the stores do.
- free groups: the groups whose counts one pass may change.
- cut: a plane that lies below a step's cost, as a function of the counts and the stores. One LP solve gives one.
- move: what the stores do in one step.
- label: a path up to some step, with its cost so far and its exact state of charge.
- bin: a range of the state of charge. Only the cheapest labels of each state and bin go on.
- lock: a recent start or stop whose minimum time has not yet run out.
"""
