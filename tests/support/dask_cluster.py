"""A real Dask cluster that only this machine can reach."""

from distributed import LocalCluster


def local_cluster(n_workers):
    # Even without a dashboard, a scheduler serves HTTP, by default on a port that may be taken.
    scheduler = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    options = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": scheduler}
    return LocalCluster(n_workers=n_workers, threads_per_worker=1, **options)
