"""Compile or load every kernel of the search."""

import numpy as np

from tdccp.methods.search.annealing import anneal
from tdccp.methods.search.curve_bounds import curve_tables
from tdccp.methods.search.decomposition import balance, bend_curves
from tdccp.methods.search.lagrangian import Pricer
from tdccp.methods.search.portfolio import Standing
from tdccp.methods.search.walker import Walker
from tdccp.methods.search.wedelin import Matrix
from tdccp.model.pairs import usable_pairs
from tdccp.model.problem import Problem


def warm_up() -> None:
    pairs = usable_pairs(Problem([[1]], [1]))
    anneal(Walker(pairs, Standing(np.ones(1), 1.0, 2.0), 0.0, (0, 0)).tables, 0.0)
    list(Pricer(pairs, 2.0).bounds(0.5))
    tables = curve_tables(Pricer(pairs, 2.0))
    bend_curves(tables, tables.curves, tables.excess, 1.0, 0, 0)
    balance(tables, 1.0, True, 1)
    matrix = Matrix(np.zeros((1, 1), np.int32), np.ones(1, np.int64), 1, 0)
    matrix.search(np.zeros(1), np.zeros(1), np.zeros(1, np.int64), 0, 0.0)
