"""A total of assignments, dealt out to the steps."""

import pytest

import tdccp
from tdccp.analysis.whatif.counting import apportioned, fewest_assignments
from tdccp.model.pairs import usable_pairs
from tests.oracles import random_problem


@pytest.mark.parametrize(
    ("most", "sizes"), [(3, [1, 1, 1]), (5, [3, 1, 1]), (6, [3, 2, 1]), (99, [3, 6, 6])]
)
def test_the_slowest_step_that_has_room_gets_the_next_server(most, sizes):
    """One server lets the steps run at 1, 4 and 9. The first may have three."""
    problem = tdccp.Problem([[1, 4, 9]] * 6, [1, 1, 1], [3, None, None])
    assert apportioned(usable_pairs(problem), most).max_servers.tolist() == sizes


@pytest.mark.parametrize("seed", range(30))
def test_a_plan_of_the_apportioned_problem_keeps_to_the_total_and_to_every_limit(seed):
    problem = random_problem(seed, servers=4, pins=True)
    pairs = usable_pairs(problem)
    most = fewest_assignments(pairs) + seed % 3
    shares = tdccp.solve(apportioned(pairs, most)).shares
    assert (shares > 0).sum() <= most
    assert ((shares > 0).sum(axis=0) <= problem.max_servers).all()
    assert (shares >= problem.min_shares - 1e-9).all()
