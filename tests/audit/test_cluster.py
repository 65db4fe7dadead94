"""Sweeps on a cluster of two worker processes, which these tests start on loopback."""

import itertools
import logging
import os
import random
import signal
import socket
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from fractions import Fraction

import numpy as np
import pytest
from distributed import Client, LocalCluster, metrics

import pathround
from benchmarks import networks
from pathround import formats
from pathround.audit.auditor import Auditor
from pathround.audit.parallel import cluster as module
from pathround.audit.parallel.cluster import ClusterTeam
from pathround.audit.parallel.team import Team
from pathround.audit.verdict import Inquiry
from pathround.model.errors import MissingExtraError, OptionError
from pathround.model.network import Network
from pathround.model.rules import Rules
from pathround.model.terms import Baseline
from pathround.report.notes import sentence
from pathround.runtime.budget import Budget, Stopped
from tests.cli.running import run
from tests.solve.support import problem_of

_LOCAL = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": logging.CRITICAL}


def grid(side, seed=0):
    chance = random.Random(seed)
    cells = itertools.product(range(side), repeat=2)
    steps = [((x, y), to) for x, y in cells for to in ((x + 1, y), (x, y + 1)) if max(to) < side]
    return [(str(tail), str(head), Fraction(chance.randint(3, 40), 10)) for tail, head in steps]


NETWORK = Network.of(formats.load(grid(12)), Fraction(1))


def auditor_on(team):
    team.piece_work = 1  # Many pieces, though the network is small.
    return Auditor(NETWORK, Rules(NETWORK), team)


def judge(auditor, weights, budget, on_progress=None):
    inquiry = Inquiry(auditor, weights, begin=lambda *_: on_progress)
    inquiry.sweep(auditor.network.sources, budget)
    return inquiry.facts(budget), inquiry.sample


def verdict(auditor, baseline=Baseline.NEAREST, **options):
    audit, sweep = judge(auditor, NETWORK.baseline(baseline), Budget(), **options)
    return audit, sweep.table.tolist(), sweep.arc_distances.tolist()


def threaded(baseline=Baseline.NEAREST):
    return verdict(auditor_on(Team(1)), baseline)


def eventually(condition):
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def pieces_done(client, since):
    log = list(client.cluster.scheduler.transition_log)
    return sum("sweep_piece" in step.key and step.finish == "memory" and step.timestamp >= since for step in log)


def once_midway(action):
    """A progress callback that acts when a third of the pieces are in."""
    pending = [action]
    return lambda share: pending.pop()() if pending and share > 1 / 3 else None


@pytest.fixture(scope="module")
def client():
    threaded()  # Compile here, so that the workers need not.
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, processes=True, **_LOCAL) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client


@pytest.fixture
def disposable():
    """A cluster in this process, for the tests that wreck it."""
    with LocalCluster(n_workers=1, threads_per_worker=1, processes=False, protocol="tcp", **_LOCAL) as cluster:
        yield cluster


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(module, "PATIENCE", 0.5)


def test_the_verdict_equals_the_threaded_one(client):
    start = metrics.time()
    with closing(ClusterTeam(client.scheduler.address)) as team:
        found = verdict(auditor_on(team))
    assert found == threaded()
    assert found[0].changed_pairs > 0
    assert pieces_done(client, start) >= 18


@pytest.mark.parametrize("more", [{}, {"max_detour": 2}])
@pytest.mark.parametrize("zeros", [[], [(0, "twin", 0)]])
def test_distances_and_detours_are_found_as_on_threads(client, monkeypatch, zeros, more):
    monkeypatch.setattr(module, "_ROUND_TRIP_WORK", 0)
    auditor = problem_of(networks.gabriel(200) + zeros, unit=5, mode="distance", **more).auditor
    job = auditor.job(auditor.network.baseline(), auditor.network.unit_ticks, Budget())._replace(separates=True)
    with closing(ClusterTeam(client)) as team:
        start = metrics.time()
        remote = auditor.run(job, auditor.network.sources, Budget(), team=team)
    local = auditor.run(job, auditor.network.sources, Budget())
    assert pieces_done(client, start)
    assert (remote.table.tolist(), [*remote.violated.each()]) == (local.table.tolist(), [*local.violated.each()])
    assert "distance" in {one.kind for one in local.violated.each()}


def test_the_constraints_for_a_search_equal_the_threaded_ones(client, monkeypatch):
    monkeypatch.setattr(module, "_ROUND_TRIP_WORK", 0)

    def rows(team):
        auditor = auditor_on(team)
        job = auditor.job(NETWORK.baseline(), NETWORK.unit_ticks, Budget())._replace(separates=True)
        return list(auditor.run(job, auditor.network.sources, Budget(), enough=100).violated.each())

    start = metrics.time()
    with closing(ClusterTeam(client)) as team:
        np.testing.assert_equal(rows(team), rows(Team(1)))
    assert pieces_done(client, start)


def test_the_network_reaches_each_worker_once(client):
    def arrivals(dask_worker):
        return [key for transfer in dask_worker.transfer_incoming_log for key in transfer["keys"]]

    with closing(ClusterTeam(client)) as team:
        auditor = auditor_on(team)
        for baseline in Baseline:
            assert verdict(auditor, baseline) == threaded(baseline)
            client.amm.run_once()  # Dask drops spare replicas, as it does every few seconds.
        (network,) = team._cluster._networks
        moves = [key for keys in client.run(arrivals).values() for key in keys if network.original.key in key]
    assert len(moves) == 1  # One worker has it from the scheduler, and the other from that worker.


def test_two_threads_share_a_team(client):
    with closing(ClusterTeam(client)) as team, ThreadPoolExecutor(2) as threads:
        auditor = auditor_on(team)
        found = list(threads.map(lambda baseline: verdict(auditor, baseline), Baseline))
    assert found == [threaded(baseline) for baseline in Baseline]


def test_a_stop_leaves_the_users_client_open_and_nothing_on_the_cluster(client):
    budget = Budget()
    with closing(ClusterTeam(client)) as team, pytest.raises(Stopped):
        judge(auditor_on(team), NETWORK.baseline(), budget, on_progress=once_midway(budget.stop))
    assert client.submit(abs, -3).result() == 3
    eventually(lambda: not client.cluster.scheduler.tasks)


def test_python_takes_a_client(client):
    edges = grid(3)
    start = metrics.time()
    assert pathround.check(edges, baseline="floor", executor=client) == pathround.check(edges, baseline="floor")
    assert pieces_done(client, start)
    result = pathround.round_weights(edges, executor=client, workers=1)
    assert (result.status, result.error) == ("optimal", pathround.round_weights(edges, workers=1).error)


def test_the_command_takes_an_address(client, tmp_path):
    path = tmp_path / "grid.tsv"
    path.write_text("source\ttarget\tweight\n" + "".join(f"{a}\t{b}\t{float(weight)}\n" for a, b, weight in grid(5)))
    command = ("check", path, "--baseline", "nearest", "--json")
    start = metrics.time()
    assert run(*command, "--scheduler", client.scheduler.address).json == run(*command).json
    assert pieces_done(client, start)


def test_a_killed_worker_changes_no_verdict(client):
    pids = client.run(os.getpid)
    with closing(ClusterTeam(client)) as team:
        auditor = auditor_on(team)
        kill = once_midway(lambda: os.kill(min(pids.values()), signal.SIGKILL))
        assert verdict(auditor, on_progress=kill) == threaded()
        # Its successor starts with nothing.
        eventually(lambda: set(client.nthreads()) - set(pids))
        assert verdict(auditor, Baseline.CEIL) == threaded(Baseline.CEIL)
        assert not team.remarks


def test_a_worker_that_joins_midway_is_sent_the_network(disposable):
    def replace_the_worker():
        (first,) = disposable.workers.values()
        disposable.scale(2)
        disposable.wait_for_workers(2)
        disposable.sync(first.close)

    with closing(ClusterTeam(disposable.scheduler_address)) as team:
        assert verdict(auditor_on(team), on_progress=once_midway(replace_the_worker)) == threaded()
        assert not team.remarks


@pytest.mark.parametrize("wreck", [lambda cluster: cluster.scale(0), LocalCluster.close], ids=["workers", "scheduler"])
def test_the_rest_runs_locally_when_the_cluster_is_lost(disposable, impatient, wreck):
    with closing(ClusterTeam(disposable.scheduler_address)) as team:
        auditor = auditor_on(team)
        during = verdict(auditor, on_progress=once_midway(lambda: wreck(disposable)))
        time.sleep(0.2)
        assert during == verdict(auditor) == threaded()
        (note,) = map(sentence, team.remarks)
    assert "the rest ran locally" in note


def test_a_worker_with_another_version_is_refused(client, monkeypatch):
    monkeypatch.setattr(module, "__version__", "0.0.0")
    with closing(ClusterTeam(client)) as team, pytest.raises(OptionError, match=r"every worker need pathround 0\.0\.0"):
        verdict(auditor_on(team))


def test_a_cluster_without_workers_is_an_error(impatient):
    with (
        LocalCluster(n_workers=0, processes=False, protocol="tcp", **_LOCAL) as cluster,
        pytest.raises(OptionError, match="it has no workers"),
    ):
        ClusterTeam(cluster.scheduler_address)


@pytest.mark.parametrize("listens", [False, True], ids=["refuses", "silent"])
def test_an_unreachable_scheduler_is_an_error(impatient, listens):
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        if listens:
            held.listen()
        address = f"tcp://127.0.0.1:{held.getsockname()[1]}"
        with pytest.raises(OptionError, match=f"no Dask scheduler answered at {address}"):
            ClusterTeam(address)


@pytest.mark.parametrize("address", [" ", "pigeon://"])
def test_a_malformed_address_is_an_error(address):
    with pytest.raises(OptionError, match="looks like tcp://HOST:8786"):
        ClusterTeam(address)


def test_a_closed_client_is_an_error(client):
    closed = Client(client.scheduler.address, set_as_default=False)
    closed.close()
    with pytest.raises(OptionError, match="must be open"):
        ClusterTeam(closed)


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    monkeypatch.delitem(sys.modules, module.__name__)
    with pytest.raises(MissingExtraError, match='the extra "cluster"'):
        __import__(module.__name__)
