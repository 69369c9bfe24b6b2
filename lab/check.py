#!/usr/bin/env python3
"""Imports the captures that routers.py saved, and compares every cost with expected.json.

The exit code is 0 if all are right: from the ABR's capture alone, from one capture of each area
together, and from all three.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from pathlib import Path

SELECTIONS = [["r3"], ["r1", "r5"], ["r1", "r3", "r5"]]


def costs(pcepath, topology, pairs, metric):
    """The cheapest cost of each pair over the whole network, or None where there is no path."""
    requests = "".join(json.dumps({"from": p["from"], "to": p["to"], "metric": metric}) + "\n" for p in pairs)
    command = [pcepath, "compute", "--algo", "flat", "--format", "json", "--requests", "-", topology]
    answers = subprocess.run(command, input=requests, stdout=subprocess.PIPE, text=True).stdout
    paths = [json.loads(answer).get("paths") for answer in answers.splitlines()]
    return [found[0]["cost"] if found else None for found in paths]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--pcepath", default="pcepath", help="the binary to test")
    parser.add_argument("--json", action="store_true", help="import the TE database JSON, not the text")
    arguments = parser.parse_args()
    pairs = json.loads((arguments.folder / "expected.json").read_text())
    ending = "ted.json" if arguments.json else "lsdb.txt"
    all_right = True
    for routers in SELECTIONS:
        captures = [arguments.folder / f"{router}.{ending}" for router in routers]
        imported = subprocess.run([arguments.pcepath, "import", *captures], capture_output=True)
        if imported.returncode != 0:
            sys.exit(imported.stderr.decode())
        with tempfile.NamedTemporaryFile(suffix=".yaml") as topology:
            topology.write(imported.stdout)
            topology.flush()
            for metric in ("igp", "te"):
                found = costs(arguments.pcepath, topology.name, pairs, metric)
                right = sum(cost == pair[metric] for cost, pair in zip(found, pairs))
                print(f"{' + '.join(routers)}: {right} of {len(pairs)} {metric.upper()} costs are right")
                all_right &= right == len(pairs)
    sys.exit(0 if all_right else 1)


if __name__ == "__main__":
    main()
