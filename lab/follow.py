#!/usr/bin/env python3
"""Follows pcepath's label stacks through the tables that labels.py saved.

It imports the routers' database and asks for the cheapest paths between all routers, by both
metrics. Each stack must lead along exactly its path, with one next hop at every router. A stack with
a made-up label is only counted, as no router is sent it. The exit code is 0 if no stack is wrong.
"""

import argparse
import collections
import itertools
import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

IMPLICIT_NULL = 3
Tables = dict[str, dict[str, list[tuple[str, int | None]]]]


def router_at(address: str) -> str:
    """In the lab, every address ends with the number of its router."""
    return f"10.255.0.{address.rsplit('.', 1)[1]}"


def follow(tables: Tables, start: str, labels: list[int]) -> list[str]:
    """The next hops that a packet takes, and last the reason if it gets lost."""
    router, stack, taken = start, list(labels), list[str]()
    while stack:
        label = stack.pop(0)
        hops = tables[router].get(str(label), [])
        if len(hops) != 1 or hops[0][1] is None or len(taken) > len(tables):
            return [*taken, f"lost: {router} has {hops} for {label}"]
        address, sent = hops[0]
        if sent is not None and sent != IMPLICIT_NULL:
            stack.insert(0, sent)
        taken.append(address)
        router = router_at(address)
    return taken


def interfaces(path: dict[str, Any]) -> list[str]:
    """The interface at which each link of the path ends, as the lab numbers them."""
    steps = zip(path["links"], itertools.pairwise(name[-1] for name in path["nodes"]), strict=True)
    return [f"10.0.{200 if link.startswith('lan') else min(a, b) + max(a, b)}.{b}" for link, (a, b) in steps]


def judge(pcepath: str, folder: Path, procedure: str) -> collections.Counter[str]:
    tables: Tables = json.loads((folder / "tables.json").read_text())
    command = [pcepath, "import", str(folder / "lsdb.txt")]
    imported = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    requests = [
        {"from": source, "to": destination, "metric": metric, "sr": True, "k": 3}
        for source, destination in itertools.permutations(tables, 2)
        for metric in ("te", "igp")
    ]
    with tempfile.NamedTemporaryFile("w", suffix=".yaml") as file:
        file.write(imported)
        file.flush()
        command = [pcepath, "compute", "--algo", procedure, "--format", "json", "--requests", "-", file.name]
        lines = "".join(json.dumps(request) + "\n" for request in requests)
        answers = subprocess.run(command, input=lines, stdout=subprocess.PIPE, text=True, check=False).stdout
    counts = collections.Counter[str]()
    for request, answer in zip(requests, answers.splitlines(), strict=True):
        source, paths = str(request["from"]), json.loads(answer).get("paths", [])
        if not paths:
            # Only a router without labels has a reason to get no path.
            counts["wrong" if tables[source] else "no path"] += 1
        for path in paths:
            labels = [segment["label"] for segment in path["segments"]]
            if any(segment["made_up"] for segment in path["segments"]):
                counts["made up"] += 1
            elif (taken := follow(tables, source, labels)) == interfaces(path):
                counts["right"] += 1
            else:
                counts["wrong"] += 1
                print(f"{' '.join(path['nodes'])} has {labels}, which lead by {taken}", file=sys.stderr)
    return counts


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--pcepath", default="pcepath", help="the binary to test")
    parser.add_argument("--algo", default="flat", help="the procedure that computes the paths")
    arguments = parser.parse_args()
    counts = judge(arguments.pcepath, arguments.folder, arguments.algo)
    print(", ".join(f"{counts[kind]} {kind}" for kind in ("right", "wrong", "made up", "no path")))
    sys.exit(1 if counts["wrong"] else 0)


if __name__ == "__main__":
    main()
