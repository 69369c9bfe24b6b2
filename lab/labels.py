#!/usr/bin/env python3
"""Runs a random network of FRRouting routers with segment routing, and saves their tables.

It has two OSPF areas or IS-IS levels, two ABRs, a LAN, several SRGBs and one router without
segment routing. In IS-IS the wire between the ABRs may run at both levels, with a cost for each.
Like routers.py it needs root and takes about 90 seconds. follow.py then judges pcepath's labels.
"""

import argparse
import functools
import itertools
import json
import os
import random
import re
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

# Run as root, the import would leave a folder of root's in the user's tree.
sys.dont_write_bytecode = True
from routers import COMMANDS, Interface, converged, router_id, vtysh

BACKBONE, ABRS, INNER = [1, 2, 3], [4, 5], [6, 7, 8]
# The `area` of a wire that runs at both IS-IS levels.
BOTH = 2
IMPLICIT_NULL = 3

# What a router does with each label: its next hops, each with the label that it sends there.
# That is IMPLICIT_NULL where it pops the label, and None where it has none to send.
Table = dict[int, list[tuple[str, int | None]]]
Show = Callable[[str], str]


@dataclass
class Lab:
    interfaces: list[Interface]
    # The first label of each router that runs segment routing.
    srgbs: dict[int, int]


def draw(protocol: str, rng: random.Random) -> Lab:
    areas = [BACKBONE + ABRS, INNER + ABRS]
    lan_area = rng.randrange(2)
    lan = rng.sample(areas[lan_area][:4], 3)
    wires: dict[tuple[int, int], int] = {}
    for area, routers in enumerate(areas):
        # A ring keeps the area whole. It leaves the ABRs apart, as their wire is drawn below.
        ring = rng.sample(routers[:3], 3)
        ring = [ring[0], ABRS[0], ring[1], ABRS[1], ring[2]]
        chord = rng.choice([pair for pair in itertools.combinations(ring, 2) if set(pair) != set(ABRS)])
        for a, b in [*itertools.pairwise(ring + ring[:1]), chord]:
            wires[min(a, b), max(a, b)] = area
    wires[ABRS[0], ABRS[1]] = rng.choice([0, 1, BOTH, BOTH] if protocol == "isis" else [0, 1])
    # Of two links to one neighbour, FRR's IS-IS may take the dearer, against its own database.
    wires = {ends: area for ends, area in wires.items() if protocol == "ospf" or not set(ends) <= set(lan)}
    # Few different costs make for many ties, which a node SID cannot force.
    interfaces = [Interface(router, None, 200, lan_area, rng.randint(1, 6)) for router in lan]
    for (a, b), area in wires.items():
        interfaces += [Interface(*ends, 10 * a + b, area, rng.randint(1, 6)) for ends in ((a, b), (b, a))]
    srgbs = {router: rng.choice([16000, 20000, 30000]) for router in BACKBONE + ABRS + INNER}
    del srgbs[rng.choice(BACKBONE + INNER)]
    return Lab(interfaces, srgbs)


def interface_lines(protocol: str, interface: Interface, rng: random.Random) -> list[str]:
    if protocol == "ospf":
        lines = [f"ip ospf area {interface.area}", f"ip ospf cost {interface.cost}"]
        lines += ["ip ospf hello-interval 1", "ip ospf dead-interval 10"]
    else:
        circuit = {0: "level-2-only", 1: "level-1"}.get(interface.area or 0, "level-1-2")
        lines = ["ip router isis lab", f"isis circuit-type {circuit}", "isis hello-interval 1"]
        lines += [f"isis metric level-1 {interface.cost}", f"isis metric level-2 {rng.randint(1, 6)}"]
    if interface.peer:
        lines.append(f"{'ip ospf' if protocol == 'ospf' else 'isis'} network point-to-point")
    # A TE metric of its own takes paths off the IGP's.
    lines += ["link-params", "enable", f"metric {rng.randint(1, 20)}", "exit-link-params"]
    return [f"interface {interface.name}", *lines, "exit"]


def configuration(protocol: str, router: int, lab: Lab, rng: random.Random) -> list[str]:
    lines = []
    for interface in lab.interfaces:
        if interface.router == router:
            lines += interface_lines(protocol, interface, rng)
    if protocol == "ospf":
        lines += ["interface lo", f"ip ospf area {int(router in INNER)}", "exit", "router ospf"]
        lines += [f"ospf router-id {router_id(router)}", "capability opaque", "router-info area"]
    else:
        level = "level-2-only" if router in BACKBONE else "level-1" if router in INNER else "level-1-2"
        lines += ["interface lo", "ip router isis lab", "isis passive", "exit", "router isis lab"]
        lines += [f"net 49.{int(router not in BACKBONE):04}.0000.0000.{router:04}.00", f"is-type {level}"]
        lines += ["lsp-gen-interval 2", "spf-interval 1"]
    lines += ["mpls-te on", f"mpls-te router-address {router_id(router)}"]
    if first := lab.srgbs.get(router):
        lines += ["segment-routing on", f"segment-routing global-block {first} {first + 999}"]
        lines += ["segment-routing node-msd 8", f"segment-routing prefix {router_id(router)}/32 index {router}"]
    return [*lines, "exit"]


def isis_table(show: Show, first_label: int) -> Table:
    """Without MPLS in the kernel FRR shows no incoming labels, so those follow from the SRGB."""
    table: Table = {}
    for prefix, routes in json.loads(show("show ip route isis json")).items():
        if loopback := re.fullmatch(r"10\.255\.0\.(\d+)/32", prefix):
            hops = [(hop["ip"], hop.get("labels", [None])[0]) for hop in routes[0]["nexthops"]]
            table[first_label + int(loopback[1])] = hops
    adjacency = r"IPv4 Address\(es\):\s+(\S+)\s+IPv4 (?:LAN )?Adjacency-SID: (\d+)"
    for address, label in re.findall(adjacency, show("show isis neighbor detail")):
        table.setdefault(int(label), []).append((address, IMPLICIT_NULL))
    return table


def ospf_table(show: Show) -> Table:
    table: Table = {}
    for node in json.loads(show("show ip ospf database segment-routing json"))["srNodes"]:
        for prefix in node.get("extendedPrefix", []):
            table[prefix["inputLabel"]] = [(hop["nexthop"], hop["outputLabel"]) for hop in prefix["prefixRoute"]]
        for link in node.get("extendedLink", []):
            table[link["inputLabel"]] = [(link["nexthop"], link["outputLabel"])]
    # FRR shows the label 0 for its own prefix and for the links of other routers.
    return {label: hops for label, hops in table.items() if label}


def show_on(home: Path, command: str) -> str:
    return str(vtysh(home, "--command", command))


def run(protocol: str, folder: Path, seed: int) -> None:
    rng = random.Random(seed)
    lab = draw(protocol, rng)
    configurations = {router: configuration(protocol, router, lab, rng) for router in BACKBONE + ABRS + INNER}
    with converged(protocol, lab.interfaces, configurations) as homes:
        database = "".join(show_on(homes[ABRS[0]], command) for command in COMMANDS[protocol]["lsdb.txt"])
        tables: dict[str, Table] = {router_id(router): {} for router in homes}
        for router, first_label in lab.srgbs.items():
            show = functools.partial(show_on, homes[router])
            tables[router_id(router)] = isis_table(show, first_label) if protocol == "isis" else ospf_table(show)
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "lsdb.txt").write_text(database)
    (folder / "tables.json").write_text(json.dumps(tables).replace("}, ", "},\n ") + "\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("protocol", choices=COMMANDS)
    parser.add_argument("folder", type=Path, help="where the database and the tables go")
    parser.add_argument("--seed", type=int, default=1, help="draws the network")
    arguments = parser.parse_args()
    if os.geteuid() != 0:
        parser.error("only root can make network namespaces")
    run(arguments.protocol, arguments.folder, arguments.seed)


if __name__ == "__main__":
    main()
