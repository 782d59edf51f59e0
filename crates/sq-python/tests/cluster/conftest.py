import os
import subprocess

import pytest


class Nodes:
    """A head with no core for tasks, and two workers."""

    def __init__(self, cluster):
        self.cluster = cluster
        self.workers = []
        self.refill()

    def refill(self):
        while len(self.workers) < 2:
            self.workers.append(self.cluster.add_node(num_cpus=1, memory=2 << 30, object_store_memory=100 << 20))
        self.cluster.wait_for_nodes()

    def kill(self, node_id):
        [node] = [node for node in self.workers if node.node_id == node_id]
        self.workers.remove(node)
        self.cluster.remove_node(node, allow_graceful=False)


@pytest.fixture(scope="session")
def _cluster():
    links = subprocess.check_output(["ip", "-brief", "link", "show", "up"], text=True).splitlines()
    if [link.split()[0] for link in links] != ["lo"] or os.environ.get("RAY_USAGE_STATS_ENABLED") != "0":
        pytest.exit("Ray may only run without a network: run test_ray.py instead", 1)

    import ray
    from ray.cluster_utils import Cluster

    # A dead node is noticed within seconds.
    checks = {"health_check_initial_delay_ms": 0, "health_check_period_ms": 1000, "health_check_failure_threshold": 3}
    head = {"num_cpus": 0, "include_dashboard": False, "object_store_memory": 100 << 20, "_system_config": checks}
    cluster = Cluster(initialize_head=True, head_node_args=head)
    ray.init(address=cluster.address)
    yield Nodes(cluster)
    ray.shutdown()
    cluster.shutdown()


@pytest.fixture(autouse=True)
def nodes(_cluster):
    _cluster.refill()
    return _cluster
