#!/usr/bin/env python3
"""Runs seven FRRouting routers and saves what three of them show of their databases.

      r2                       r1 to r4   OSPF area 0, or IS-IS level 2
      |                        r3 to r6   OSPF area 1, or IS-IS level 1
  r1--+--r3 ---- r5            r7         another AS
   \\  LAN |      |
    `---- r4 --- r6 ==== r7

Each router lives in a network namespace that this script makes and removes again. It needs root,
and Debian's frr and iproute2. A run takes about 90 seconds. check.py then tests the captures.
"""

import argparse
import contextlib
import itertools
import json
import os
import random
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

# Run as root, the import would leave a folder of root's in the user's tree.
sys.dont_write_bytecode = True
from processes import stop_daemon

ROUTERS = range(1, 8)
CAPTURED = (1, 3, 5)
LAN = (1, 2, 3)
# The two ends of each wire, and its area. The wire between the ASes has none.
WIRES = [(1, 4, 0), (3, 4, 0), (3, 5, 1), (4, 6, 1), (5, 6, 1), (6, 7, None)]
# A link's TE metric is its IGP cost plus this, so that the two metrics prefer different paths.
TE_SURCHARGE = 100
# IS-IS holds its first full LSPs back for 30 seconds, and opaque LSAs follow the adjacencies.
CONVERGENCE_SECONDS = 75
COMMANDS = {
    "ospf": {
        "lsdb.txt": [
            f"show ip ospf database {kind}"
            for kind in ("router", "network", "opaque-area", "opaque-as", "segment-routing")
        ],
        "ted.json": ["show ip ospf mpls-te database json"],
    },
    "isis": {
        "lsdb.txt": ["show isis database detail"],
        "ted.json": ["show isis mpls-te database json"],
    },
}


@dataclass
class Interface:
    router: int
    peer: int | None  # None on the LAN.
    subnet: int
    area: int | None
    cost: int

    @property
    def name(self):
        return f"to{self.peer}" if self.peer else "lan"


def draw_interfaces(seed):
    rng = random.Random(seed)
    interfaces = [Interface(router, None, 123, 0, rng.randint(1, 20)) for router in LAN]
    for a, b, area in WIRES:
        for router, peer in ((a, b), (b, a)):
            interfaces.append(Interface(router, peer, 10 * a + b, area, rng.randint(1, 40)))
    return interfaces


def router_id(router):
    return f"10.255.0.{router}"


def cheapest_costs(interfaces, surcharge):
    """Floyd and Warshall's algorithm on the configuration, inside the first AS."""
    inside = [interface for interface in interfaces if interface.area is not None]
    routers = sorted({interface.router for interface in inside})
    costs = dict.fromkeys(itertools.permutations(routers, 2), float("inf"))
    for interface in inside:
        for peer in {interface.peer} if interface.peer else set(LAN) - {interface.router}:
            costs[interface.router, peer] = min(costs[interface.router, peer], interface.cost + surcharge)
    for via, a, b in itertools.permutations(routers, 3):
        costs[a, b] = min(costs[a, b], costs[a, via] + costs[via, b])
    return costs


def expected(interfaces):
    igp, te = cheapest_costs(interfaces, 0), cheapest_costs(interfaces, TE_SURCHARGE)
    return [{"from": router_id(a), "to": router_id(b), "igp": igp[a, b], "te": te[a, b]} for a, b in igp]


def link_parameters(interface):
    group = 1 << (interface.area or 0) if interface.peer else 0x8
    lines = ["link-params", "enable", f"metric {interface.cost + TE_SURCHARGE}"]
    lines += ["max-bw 1.25e9", "max-rsv-bw 1e9", *(f"unrsv-bw {priority} 1e9" for priority in range(8))]
    lines += [f"admin-grp {group:#x}", f"delay {interface.cost * 100}"]
    if interface.area is None:
        remote_as = 65002 if interface.peer == 7 else 65001
        lines.append(f"neighbor 10.0.{interface.subnet}.{interface.peer} as {remote_as}")
    return [*lines, "exit-link-params"]


def traffic_engineering(router):
    return [
        "mpls-te on",
        f"mpls-te router-address {router_id(router)}",
        "segment-routing on",
        "segment-routing global-block 16000 23999",
        "segment-routing node-msd 8",
        f"segment-routing prefix {router_id(router)}/32 index {router}",
    ]


def ospf_configuration(router, interfaces):
    home_area = 1 if router in (5, 6) else 0
    lines = ["interface lo", f"ip ospf area {home_area}", "exit"]
    for interface in interfaces:
        lines += [f"interface {interface.name}", f"ip ospf cost {interface.cost}"]
        lines += ["ip ospf hello-interval 1", "ip ospf dead-interval 4"]
        if interface.area is None:
            lines += [f"ip ospf area {home_area}", "ip ospf passive"]
        else:
            lines.append(f"ip ospf area {interface.area}")
        if interface.peer:
            lines.append("ip ospf network point-to-point")
        lines += [*link_parameters(interface), "exit"]
    lines += ["router ospf", f"ospf router-id {router_id(router)}", "capability opaque", "router-info area"]
    lines += traffic_engineering(router)
    if router in (6, 7):
        lines.append("mpls-te inter-as as")
    return [*lines, "exit"]


def isis_configuration(router, interfaces, ipv6):
    enable = ["ip router isis lab", "ipv6 router isis lab"] if ipv6 else ["ip router isis lab"]
    circuits = {None: "isis passive", 0: "isis circuit-type level-2-only", 1: "isis circuit-type level-1"}
    lines = ["interface lo", *enable, "isis passive", "exit"]
    for interface in interfaces:
        lines += [f"interface {interface.name}", *enable, f"isis metric {interface.cost}", "isis hello-interval 1"]
        if interface.peer:
            lines.append("isis network point-to-point")
        lines += [circuits[interface.area], *link_parameters(interface), "exit"]
    area = {1: 0, 2: 0, 7: 2}.get(router, 1)
    level = {3: "level-1-2", 4: "level-1-2", 5: "level-1", 6: "level-1"}.get(router, "level-2-only")
    lines += ["router isis lab", f"net 49.{area:04}.0000.0000.{router:04}.00", f"is-type {level}"]
    lines += ["lsp-gen-interval 2", "spf-interval 1", *traffic_engineering(router)]
    if ipv6:
        lines.append(f"mpls-te router-address ipv6 2001:db8:ffff::{router}")
    return [*lines, "exit"]


def namespace(name):
    return f"pcepath-lab-{os.getpid()}-{name}"


def ip(words):
    subprocess.run(["ip", *words.split()], check=True)


def vtysh(home, *arguments):
    command = ["vtysh", "--vty_socket", home, "--config_dir", home, *arguments]
    return subprocess.run(command, capture_output=True, text=True, timeout=60).stdout


def wire_up(cleanup, interfaces, ipv6):
    routers = sorted({interface.router for interface in interfaces})
    for name in [*routers, "switch"]:
        ip(f"netns add {namespace(name)}")
        cleanup.callback(ip, f"netns del {namespace(name)}")
        ip(f"-n {namespace(name)} link set lo up")
    switch = namespace("switch")
    ip(f"-n {switch} link add name bridge0 up type bridge")
    for a, b in ((interface.router, interface.peer) for interface in interfaces):
        if b is None:
            ip(f"-n {namespace(a)} link add name lan type veth peer name port{a} netns {switch}")
            ip(f"-n {switch} link set dev port{a} master bridge0 up")
        elif a < b:
            ip(f"-n {namespace(a)} link add name to{b} type veth peer name to{a} netns {namespace(b)}")
    for router in routers:
        ip(f"-n {namespace(router)} address add {router_id(router)}/32 dev lo")
    for interface in interfaces:
        inside, subnet, host = f"-n {namespace(interface.router)}", interface.subnet, interface.router
        ip(f"{inside} address add 10.0.{subnet}.{host}/24 dev {interface.name}")
        if ipv6:
            ip(f"{inside} address add 2001:db8:{subnet}::{host}/64 dev {interface.name} nodad")
        ip(f"{inside} link set dev {interface.name} up")


def start(cleanup, daemon, router, home):
    # A UTS namespace gives the router a host name of its own, which IS-IS advertises.
    command = ["ip", "netns", "exec", namespace(router), "unshare", "--uts"]
    command += ["sh", "-c", f'hostname r{router} && exec "$@"', "-", f"/usr/lib/frr/{daemon}"]
    command += ["--vty_socket", home, "--vty_port", "0", "--socket", home / "zserv"]
    command += ["--pid_file", home / f"{daemon}.pid", "--config_file", home / "empty.conf"]
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    cleanup.callback(stop_daemon, daemon, process)
    deadline = time.monotonic() + 30
    while not (home / f"{daemon}.vty").exists():
        if process.poll() is not None or time.monotonic() > deadline:
            sys.exit(f"{daemon} did not start on r{router}")
        time.sleep(0.1)


@contextlib.contextmanager
def converged(protocol, interfaces, configurations, ipv6=False):
    """Runs the routers that `configurations` has the lines for, and gives each one's folder."""
    # Exiting, unlike the default action, runs the clean-up.
    for number in (signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, lambda *_: sys.exit(1))
    with contextlib.ExitStack() as cleanup:
        scratch = Path(cleanup.enter_context(tempfile.TemporaryDirectory(prefix="pcepath-lab-")))
        scratch.chmod(0o755)
        homes = {router: scratch / f"r{router}" for router in configurations}
        wire_up(cleanup, interfaces, ipv6)
        for router, home in homes.items():
            home.mkdir()
            shutil.chown(home, "frr", "frr")
            (home / "router.conf").write_text("\n".join([*configurations[router], ""]))
            (home / "vtysh.conf").touch()
            (home / "empty.conf").touch()
            for daemon in ("zebra", f"{protocol}d"):
                start(cleanup, daemon, router, home)
        # The daemons must have learnt the interfaces from zebra before they are configured.
        time.sleep(2)
        for home in homes.values():
            vtysh(home, "--inputfile", home / "router.conf")
        time.sleep(CONVERGENCE_SECONDS)
        yield homes


def run(protocol, folder, seed, ipv6):
    interfaces = draw_interfaces(seed)

    def configuration(router):
        own = [interface for interface in interfaces if interface.router == router]
        return ospf_configuration(router, own) if protocol == "ospf" else isis_configuration(router, own, ipv6)

    with converged(protocol, interfaces, {router: configuration(router) for router in ROUTERS}, ipv6) as homes:
        folder.mkdir(parents=True, exist_ok=True)
        for router, (ending, commands) in itertools.product(CAPTURED, COMMANDS[protocol].items()):
            shown = "".join(vtysh(homes[router], "--command", command) for command in commands)
            (folder / f"r{router}.{ending}").write_text(shown)
    pairs = ",\n ".join(json.dumps(pair) for pair in expected(interfaces))
    (folder / "expected.json").write_text(f"[{pairs}]\n")


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("protocol", choices=COMMANDS)
    parser.add_argument("folder", type=Path, help="where the captures and expected.json go")
    parser.add_argument("--seed", type=int, default=1, help="draws the link costs")
    parser.add_argument("--ipv6", action="store_true", help="run IS-IS for IPv6 as well as IPv4")
    arguments = parser.parse_args()
    if arguments.ipv6 and arguments.protocol != "isis":
        parser.error("--ipv6 needs isis")
    if os.geteuid() != 0:
        parser.error("only root can make network namespaces")
    run(arguments.protocol, arguments.folder, arguments.seed, arguments.ipv6)


if __name__ == "__main__":
    main()
