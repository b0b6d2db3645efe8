"""Studies on real Dask clusters, on loopback."""

import os

import pandas as pd
import psutil
import pytest
from pyomo.environ import Constraint, Var

import solidsheet
from algebra import algebraic, q
from solidsheet import InputError
from solidsheet.flowsheets.progress import listening
from solidsheet.studies.design.sweep import sweep
from solidsheet.studies.optimization.multistart import multistart

distributed = pytest.importorskip("distributed")
pytestmark = pytest.mark.slow

CUTS = {"units.upper.cut_size": ("2.3 mm", "2.7 mm", 120)}


def assert_same(ours, serial, name="points"):
    assert ours.message == serial.message
    pd.testing.assert_frame_equal(ours.study_tables[name], serial.study_tables[name], rtol=1e-8, atol=0)


def test_local_workers_get_the_current_inputs_and_specification():
    plant, hosts = solidsheet.load("urea_loop", classes=30), set()
    plant.set("feeds.spray.liquid.urea", "0.04 kg/s")
    plant.specify(["units.mill.power"], {"streams.milled.d50": "1.4 mm"})

    def look_at_the_sockets(text, done, total):
        if done == 1:
            for process in (psutil.Process(), *psutil.Process().children(recursive=True)):
                hosts.update(s.laddr.ip for s in process.net_connections() if s.status == psutil.CONN_LISTEN)

    with listening(look_at_the_sockets):
        result = sweep(plant, CUTS, workers=2)
    assert_same(result, sweep(plant, CUTS))
    assert hosts == {"127.0.0.1"}
    assert result.extra["points"][-1]["streams"]["milled"]["d50"] == pytest.approx(1.4e-3)
    assert result.extra["points"][-1]["streams"]["product"]["solids_flow"] == pytest.approx(0.14)


@pytest.fixture(scope="module")
def cluster():
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "scheduler_kwargs": {"dashboard": False}}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=2, **local) as cluster:
        yield cluster


def test_a_worker_killed_midway_loses_nothing(cluster):
    plant, killed = solidsheet.load("urea_loop", classes=30), []
    with distributed.Client(cluster, set_as_default=False) as client:
        pids = client.run(os.getpid)

        def kill_a_busy_worker(text, done, total):
            busy = [address for address, tasks in client.processing().items() if tasks]
            if done and done >= 20 and busy and not killed:
                killed.append(pids[busy[0]])
                psutil.Process(killed[0]).kill()

        with listening(kill_a_busy_worker):
            result = sweep(plant, CUTS, scheduler=cluster.scheduler_address)
    assert killed
    assert_same(result, sweep(plant, CUTS))


def test_multistart_on_a_cluster(cluster):
    def search(**where):
        plant = algebraic({"x": 1, "f": "(x**2 - 1)**2 + 0.3 * x + 1"})
        return multistart(plant, 6, minimize="quantities.f", vary=q(x=(-2, 2)), **where)

    there = search(scheduler=cluster.scheduler_address)
    assert "best of 2" in there.message
    assert_same(there, search(), "starts")


def test_a_model_changed_by_hand_is_refused(cluster):
    plant = solidsheet.load("urea_loop", classes=30)
    plant.model.extra = Var(initialize=1)
    plant.model.sets_extra = Constraint(expr=plant.model.extra == 2)
    with pytest.raises(InputError, match="changed by hand"):
        sweep(plant, CUTS, scheduler=cluster.scheduler_address)


def test_a_lost_scheduler_ends_the_sweep_with_its_points_saved(cluster, tmp_path):
    plant = solidsheet.load("urea_loop", classes=30)
    with listening(lambda text, done, total: done == 10 and cluster.close()):
        result = sweep(plant, CUTS, scheduler=cluster.scheduler_address, out=tmp_path)
    assert result.status == "failed" and "scheduler was lost" in result.message
    assert "120 solved; " in sweep(plant, CUTS, out=tmp_path).message
