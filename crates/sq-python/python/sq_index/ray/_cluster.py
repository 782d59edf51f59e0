"""What building and serving both ask of Ray."""

from typing import Any

import ray
from ray.exceptions import RayTaskError


def resources_of_nodes() -> dict[str, dict[str, float]]:
    """Those of each node that is alive, by its id. Starts Ray if need be."""
    if not ray.is_initialized():
        ray.init()
    nodes: Any = ray.nodes
    return {node["NodeID"]: node["Resources"] for node in nodes() if node["Alive"]}


def results(references: list[Any]) -> list[Any]:
    """Waits for all. The exception of a task is raised as it would be on one machine."""
    try:
        return list(ray.get(references))
    except RayTaskError as error:
        raise error.cause from None
