"""Runs each program in examples/, on its own network and on a file."""

import csv
import math
import runpy
import sys
from pathlib import Path

import numpy as np
import pytest

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"

TNTP = """<NUMBER OF ZONES> 2
<NUMBER OF NODES> 4
<FIRST THRU NODE> 3
<NUMBER OF LINKS> 4
<END OF METADATA>
~ init_node term_node capacity length free_flow_time b power speed toll link_type ;
1 3 900 1 4 0.15 4 0 0 1 ;
3 2 900 1 6 0.15 4 0 0 1 ;
3 4 900 1 3 0.15 4 0 0 1 ;
4 2 900 1 5 0.15 4 0 0 1 ;
"""


@pytest.fixture
def run(capsys, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)

    def run(name, *arguments):
        monkeypatch.setattr(sys, "argv", [name, *arguments])
        runpy.run_path(str(EXAMPLES / name), run_name="__main__")
        return capsys.readouterr().out.splitlines()

    return run


def test_every_example_is_run_here():
    source = Path(__file__).read_text()
    assert [file.name for file in EXAMPLES.glob("*.py") if f'run("{file.name}"' not in source] == []


def test_route_choice_shares_out_all_trips_and_passes_through_no_zone(run):
    rows = list(csv.DictReader(run("route_choice.py")))
    assert len({(row["origin"], row["destination"]) for row in rows}) == 6
    across = [row for row in rows if (row["origin"], row["destination"]) == ("West", "East")]
    assert [row["minutes"] for row in across] == ["12", "13", "13", "14"]
    assert across[0]["nodes"] == "West 1 2 4 6 East"
    assert sum(float(row["share"]) for row in across) == pytest.approx(1, abs=0.002)


def test_route_choice_reads_tntp_and_discounts_overlap(run):
    Path("net.tntp").write_text(TNTP)
    quick, slow = (2 + 6) / 10, (2 + 8) / 12 * math.exp(-0.3 * 2)
    assert run("route_choice.py", "net.tntp")[1:] == [
        f"1,2,10,{quick / (quick + slow):.3f},1 3 2",
        f"1,2,12,{slow / (quick + slow):.3f},1 3 4 2",
    ]


def test_the_equilibrium_is_a_fixed_point_of_logit_choice_and_congestion(run):
    flows, times = np.loadtxt(run("equilibrium.py"), delimiter=",", skiprows=1).T[2:]
    assert times[1] == pytest.approx(6 * (1 + 0.15 * (flows[1] / 800) ** 4), abs=0.01)
    assert flows[1] + flows[2] == pytest.approx(2000)
    odds = (7 / 8) / (11 / 12) * math.exp(-0.5 * (times[1] - times[2] - times[3]))
    assert flows[1] / flows[2] == pytest.approx(odds, rel=0.01)


def test_the_equilibrium_approaches_the_published_one_as_theta_grows(run, shared_graphs):
    net, trips, best = (
        shared_graphs / f"tntp/SiouxFalls_{n}.tntp" for n in ("net", "trips", "flow")
    )
    published, errors = np.loadtxt(best, skiprows=1), []
    for theta in ("0.1", "1", "10"):
        lines = run("equilibrium.py", str(net), str(trips), theta)
        found = np.loadtxt(lines, delimiter=",", skiprows=1)
        assert found[:, :2].tolist() == published[:, :2].tolist()
        errors.append(np.abs(found[:, 2] - published[:, 2]).sum() / published[:, 2].sum())
    assert errors[0] > 2 * errors[1] > 4 * errors[2]
    assert errors[2] < 0.005


def test_an_equilibrium_that_does_not_settle_says_so(run, shared_graphs):
    net, trips = (shared_graphs / f"tntp/SiouxFalls_{n}.tntp" for n in ("net", "trips"))
    with pytest.raises(SystemExit, match="still move"):
        run("equilibrium.py", str(net), str(trips), "inf")


def test_backup_routes_give_each_pair_the_best_protection_that_exists(run):
    rows = {tuple(row[:2]): row[2:] for row in csv.reader(run("backup_routes.py")[1:])}
    assert len(rows) == math.comb(8, 2)
    assert rows["Aston", "Dale"] == [
        *["Aston > Elm > Cliff > Dale", "85"],
        *["Aston > Brook > Ford > Dale", "90"],
        "",
    ]
    assert rows["Cliff", "Holm"][-1] == "Dale; Glen; Glen-Holm; Glen tunnel"
    assert rows["Glen", "Holm"] == ["Glen > Holm", "50", "", "", ""]


def test_backup_routes_read_a_file_whose_sites_are_not_all_connected(run):
    Path("net.csv").write_text("from,to,km,ms\na,b,1,9\nb,c,2,9\nc,a,4,9\nd,e,1,9\n")
    lines = run("backup_routes.py", "net.csv", "km")
    assert "a,c,a > b > c,3,a > c,4," in lines
    assert "a,d,,,,," in lines


def test_pathways_come_by_the_product_of_their_confidences(run):
    lines = run("protein_pathways.py")
    assert [line.split(maxsplit=2)[1:] for line in lines[1:4]] == [
        [f"{0.95 * 0.9 * 0.85:.3f}", "REC1 > ADA1 > KIN1 > TF1"],
        [f"{0.9 * 0.8 * 0.9:.3f}", "REC2 > ADA2 > KIN2 > TF2"],
        [f"{0.95 * 0.9 * 0.7 * 0.9:.3f}", "REC1 > ADA1 > KIN1 > KIN2 > TF2"],
    ]
    assert lines[-1] == "ADA1 (1), KIN1 (1), ADA2 (2), KIN2 (2)"


def test_pathways_read_a_file_of_numbered_proteins(run):
    Path("net.csv").write_text("source,target,score\n1,2,1\n2,3,0.5\n1,3,0.25\n")
    lines = run("protein_pathways.py", "net.csv", "1", "3")
    assert lines[1:3] == ["   1       0.500  1 > 2 > 3", "   2       0.250  1 > 3"]


def test_pathways_refuse_scores_that_are_not_confidences(run):
    Path("net.csv").write_text("source,target,score\n1,2,900\n")
    with pytest.raises(SystemExit, match="at most 1"):
        run("protein_pathways.py", "net.csv", "1", "2")
