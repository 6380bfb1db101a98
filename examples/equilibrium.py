"""A stochastic user equilibrium with BPR costs: each link's flow and time, as CSV.

    python examples/equilibrium.py [NETWORK.tntp TRIPS.tntp [THETA]]

Drivers choose among their routes by path-size logit, and the flows slow the links down. Each step
loads the trips at the present times, and moves the flows towards those loads, until the two agree.
As THETA grows, the result approaches the deterministic user equilibrium.
"""

import csv
import io
import sys

import numpy as np

import kpaths

ROUTES_PER_PAIR = 5
# Congestion makes other routes worth taking, so these steps search for routes again. The flows can
# settle only once the routes stay the same.
SEARCH_STEPS = (1, 2, 3, 10, 20, 40)
MOST_STEPS = 1000
# The flows are settled once a loading moves only this share of them.
TOLERANCE = 1e-4

# An invented town: a quick bridge of little capacity, and a ring road.
NETWORK = """<NUMBER OF ZONES> 2
<NUMBER OF NODES> 5
<FIRST THRU NODE> 3
<NUMBER OF LINKS> 5
<END OF METADATA>
~ init_node term_node capacity length free_flow_time b power speed toll link_type ;
1 3 9000 1 1 0.15 4 0 0 1 ;
3 4  800 3 6 0.15 4 0 0 1 ;
3 5 3000 5 5 0.15 4 0 0 1 ;
5 4 3000 5 5 0.15 4 0 0 1 ;
4 2 9000 1 1 0.15 4 0 0 1 ;
"""
TRIPS = "<NUMBER OF ZONES> 2\n<END OF METADATA>\nOrigin 1\n2 : 2000;\n"


def travel_times(graph, flows):
    """The function of the Bureau of Public Roads. The graph's weights are the free-flow times."""
    links = graph.edge_data
    return graph.weights * (1 + links["b"] * (flows / links["capacity"]) ** links["power"])


def equilibrium(graph, demand, theta):
    """Return the flows, the steps taken, and the share of the flows that the last loading moved."""
    flows = move = excess = np.zeros(graph.edge_count)
    for step in range(1, MOST_STEPS + 1):
        congested = graph.updated(travel_times(graph, flows))
        if step in SEARCH_STEPS:
            table = congested.batch(demand.pairs, ROUTES_PER_PAIR, method="penalty")
        loads = kpaths.assign(
            congested, table, demand.volumes, theta=theta, lengths=graph.weights
        ).loads
        change, excess = excess - (loads - flows), loads - flows
        gap = np.abs(excess).sum() / max(loads.sum(), 1)
        if step <= SEARCH_STEPS[-1] + 1:
            # These are successive averages, in which later steps count for more.
            share = 2 / (step + 1)
        elif gap < TOLERANCE:
            break
        else:
            # This step would cancel the excess, if that went on changing as it just did.
            share = np.clip((move @ change) / (change @ change), 0.001, 1)
        move = share * excess
        flows = flows + move
    return flows, step, gap


def main(network=None, trips=None, theta=0.5):
    if (network is None) != (trips is None):
        sys.exit(__doc__)
    graph = kpaths.read(network or io.StringIO(NETWORK), format="tntp")
    demand = kpaths.read_demand(trips or io.StringIO(TRIPS))
    flows, steps, gap = equilibrium(graph, demand, float(theta))
    if gap >= TOLERANCE:
        sys.exit(f"After {steps} steps, the flows still move by {gap:.2%}. Try a smaller THETA.")

    output = csv.writer(sys.stdout, lineterminator="\n")
    output.writerow(["from", "to", "flow", "time"])
    for edge, (flow, time) in enumerate(zip(flows, travel_times(graph, flows), strict=True)):
        output.writerow([*graph.edge(edge)[:2], f"{flow:.1f}", f"{time:.3f}"])
    print(f"The flows settled to within {TOLERANCE:.2%} in {steps} steps.", file=sys.stderr)


if __name__ == "__main__":
    main(*sys.argv[1:])
