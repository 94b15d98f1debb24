"""In a network namespace with loopback alone: start a Ray cluster of two nodes, and run a command on it."""

import fcntl
import os
import secrets
import socket
import struct
import sys

SET_INTERFACE_FLAGS, UP = 0x8914, 1

assert [name for _, name in socket.if_nameindex()] == ["lo"]
with socket.socket() as handle:
    fcntl.ioctl(handle, SET_INTERFACE_FLAGS, struct.pack("16sH14x", b"lo", UP))
# Without the first, Ray learns its own address by opening a socket towards a public one.
os.environ |= {"RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0", "RAY_USAGE_STATS_ENABLED": "0"}
# Given none, Ray would leave a token of its own in the home folder.
os.environ["RAY_AUTH_TOKEN"] = secrets.token_hex()

from ray._private.node import Node  # noqa: E402
from ray.cluster_utils import Cluster  # noqa: E402

from ditto_gym.cli.main import main  # noqa: E402

# Even with the dashboard and usage statistics off, this server asks cloud metadata services where it is.
assert hasattr(Node, "start_api_server")
Node.start_api_server = lambda *arguments, **options: None
cluster = Cluster()
try:
    node = {"num_cpus": 1, "num_gpus": 0, "node_ip_address": "127.0.0.1", "object_store_memory": 80 * 2**20}
    cluster.add_node(include_dashboard=False, no_monitor=True, **node)
    cluster.add_node(**node)
    sys.exit(main([*sys.argv[1:], "--ray", cluster.address]))
finally:
    cluster.shutdown()
