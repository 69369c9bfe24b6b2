#!/usr/bin/env python3
"""Has FRRouting's pathd ask pcepath for a path, and prints the labels that the router then holds.

It starts `pcepath serve` on each file, and then a router with one dynamic SR policy. The router
calls the PCE at 127.0.0.1:4189. All of them run in a network namespace that this script makes and
that ends with it. It needs root, and Debian's frr and iproute2.

The PCEs' answers go to standard error. The exit code is 0 with labels, 1 if the router was told
that there is no path, and 2 if something failed.

With --then, the PCEs are given other files once the router has its labels, and the script waits for
the router to hold other labels. It then prints a line for each stack.
"""

import argparse
import contextlib
import ipaddress
import os
import re
import shlex
import shutil
import signal
import socket
import struct
import subprocess
import sys
import tempfile
import time
from pathlib import Path

# Run as root, the import would leave a folder of root's in the user's tree.
sys.dont_write_bytecode = True
from processes import stop, stop_daemon

COLOR = 1
# Only a run that has failed waits this long for any step.
PATIENCE_SECONDS = 60
# The script runs itself again inside the new namespace, with this variable naming the old one.
LEFT_NAMESPACE = "PCEPATH_LAB_LEFT_NAMESPACE"
# Without an IPv6 router id, pathd skips its first four attempts to connect.
ZEBRA_CONFIGURATION = "ipv6 router-id 2001:db8::1\ndebug zebra packet recv detail\n"


def pathd_configuration(arguments):
    constraints = "".join(f"    {line}\n" for line in arguments.constraint)
    return f"""\
debug pathd pcep basic path
segment-routing
 traffic-eng
  policy color {COLOR} endpoint {arguments.endpoint}
   name lab
   binding-sid 1111
   candidate-path preference 100 name computed dynamic
{constraints}   exit
  exit
  pcep
   pce PCEPATH
    address ip 127.0.0.1
    source-address ip {arguments.source}
   exit
   pcc
    msd {arguments.msd}
    peer PCEPATH
   exit
  exit
 exit
exit
"""


def fail(message):
    print(f"head_end.py: {message}", file=sys.stderr)
    sys.exit(2)


def enter_new_namespace():
    current = os.readlink("/proc/self/ns/net")
    if os.environ.get(LEFT_NAMESPACE, current) == current:
        command = ["unshare", "--net", sys.executable, *sys.argv]
        os.execvpe("unshare", command, {**os.environ, LEFT_NAMESPACE: current})


def read(file):
    return file.read_text(errors="replace") if file.exists() else ""


def wait_for(what, is_there, process, log):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not is_there():
        if process.poll() is not None or time.monotonic() > deadline:
            fail(f"waited in vain for {what}\n{read(log)[-2000:]}")
        time.sleep(0.1)


def start_pce(cleanup, command, log):
    with log.open("w") as errors:
        process = subprocess.Popen(command, stdout=sys.stderr, stderr=errors)
    cleanup.callback(stop, process)
    wait_for(shlex.join(command), lambda: "listening on" in read(log), process, log)
    return process


def start_daemon(cleanup, daemon, home, *flags):
    log = home / f"{daemon}.log"
    command = [f"/usr/lib/frr/{daemon}", *flags, "--vty_socket", home, "--vty_port", "0"]
    command += ["--socket", home / "zserv", "--pid_file", home / f"{daemon}.pid"]
    command += ["--config_file", home / f"{daemon}.conf", "--log", f"file:{log}", "--log-level", "debug"]
    output = home / f"{daemon}.out"
    with output.open("w") as file:
        process = subprocess.Popen(command, stdout=file, stderr=file)
    cleanup.callback(stop_daemon, daemon, process)
    wait_for(f"{daemon} to start", (home / f"{daemon}.vty").exists, process, output)
    return process


def labels_held(zebra_log, endpoint):
    """FRR 8.4 has no command that shows a PCE's labels, so this reads what pathd handed to zebra."""
    key = struct.pack("!IH", COLOR, socket.AF_INET) + endpoint.packed
    held = None
    for dump in read(zebra_log).split("Command: ZEBRA_SR_POLICY_SET")[1:]:
        rows = re.findall(r"[0-9a-f]{8,16}: ((?:[0-9a-f]{2} {1,2}){1,16})", dump)
        policy = bytes.fromhex("".join(rows)).partition(key)[2]
        # After the name, the list's type and the binding SID come the count and the labels.
        start = 64 + 1 + 4
        # The last dump may be only half written.
        with contextlib.suppress(struct.error):
            (count,) = struct.unpack_from("!H", policy, start)
            held = struct.unpack_from(f"!{count}I", policy, start + 2)
    return held


def run(arguments, cleanup):
    home = Path(cleanup.enter_context(tempfile.TemporaryDirectory(prefix="pcepath-lab-")))
    shutil.chown(home, "frr", "frr")
    if arguments.keep:
        skipped = shutil.ignore_patterns("*.vty", "zserv", "*.pid")
        cleanup.callback(shutil.copytree, home, arguments.keep, ignore=skipped, dirs_exist_ok=True)
    subprocess.run(["ip", "link", "set", "lo", "up"], check=True)
    subprocess.run(["ip", "address", "replace", f"{arguments.source}/32", "dev", "lo"], check=True)
    files = arguments.files
    if arguments.then:
        # The PCEs serve copies, which can be changed under them.
        files = [str(home / f"served{number}.yaml") for number in range(len(files))]
        for original, copy in zip(arguments.files, files, strict=True):
            shutil.copyfile(original, copy)

    def start_pces():
        commands = [[arguments.pcepath, "serve", file, *shlex.split(arguments.serve)] for file in files]
        return [start_pce(cleanup, command, home / f"pce{number}.log") for number, command in enumerate(commands)]

    pces = start_pces()
    (home / "zebra.conf").write_text(ZEBRA_CONFIGURATION)
    (home / "router.conf").write_text(pathd_configuration(arguments))
    (home / "pathd.conf").touch()
    (home / "vtysh.conf").touch()
    start_daemon(cleanup, "zebra", home)
    pathd = start_daemon(cleanup, "pathd", home, "-M", "pcep")
    vtysh = ["vtysh", "--vty_socket", home, "--config_dir", home, "--inputfile", home / "router.conf"]
    configured = subprocess.run(vtysh, capture_output=True, text=True, timeout=PATIENCE_SECONDS)
    if configured.returncode != 0:
        fail(f"pathd refused its configuration\n{configured.stdout}{configured.stderr}")

    def labels():
        return labels_held(home / "zebra.log", arguments.endpoint)

    def is_answered():
        return labels() or "(no-path: true)" in read(home / "pathd.log")

    wait_for("an answer to pathd", is_answered, pathd, home / "pathd.log")
    first = labels()
    if not first or not arguments.then:
        return [first]

    def has_delegated():
        return "is_delegated: 1" in read(home / "pathd.log")

    wait_for("pathd to delegate its path", has_delegated, pathd, home / "pathd.log")
    if arguments.restart:
        for pce in pces:
            pce.kill()
            pce.wait()
        pces = start_pces()
    for changed, copy in zip(arguments.then, files, strict=True):
        shutil.copyfile(changed, copy)
    for pce in pces:
        pce.send_signal(signal.SIGHUP)
    wait_for("pathd to take other labels", lambda: labels() != first, pathd, home / "pathd.log")
    return [first, labels()]


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("source", type=ipaddress.IPv4Address, help="the router's id")
    parser.add_argument("endpoint", type=ipaddress.IPv4Address, help="the destination's router id")
    parser.add_argument("files", nargs="+", metavar="file", help="a topology, or the files of `pcepath split`")
    parser.add_argument("--msd", type=int, default=8, choices=range(1, 10), help="how many labels the router can push")
    parser.add_argument("--constraint", action="append", default=[], metavar="LINE", help="such as 'metric igp 0'")
    parser.add_argument("--serve", default="", metavar="FLAGS", help="for `pcepath serve`: --serve='--algo fspc'")
    parser.add_argument("--pcepath", default="pcepath", metavar="PROGRAM", help="where pcepath is")
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="where to copy the configuration and the logs")
    parser.add_argument("--then", nargs="+", metavar="FILE", help="what each file becomes, before a SIGHUP")
    parser.add_argument("--restart", action="store_true", help="kill the PCEs and start them again before that")
    arguments = parser.parse_args()
    if arguments.then and (len(arguments.then) != len(arguments.files) or "--stateful" not in arguments.serve):
        parser.error("--then needs one file for each that is served, and --serve=--stateful")
    if arguments.restart and not arguments.then:
        parser.error("--restart needs --then")
    if arguments.source == arguments.endpoint:
        parser.error("the source and the endpoint are the same router")
    if os.geteuid() != 0:
        parser.error("only root can make a network namespace")
    for program in (arguments.pcepath, "/usr/lib/frr/pathd", "vtysh", "ip", "unshare"):
        if not shutil.which(program):
            parser.error(f"{program} was not found")
    enter_new_namespace()
    # Exiting, unlike the default action, runs the clean-up.
    for number in (signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, lambda *_: sys.exit(2))
    with contextlib.ExitStack() as cleanup:
        stacks = run(arguments, cleanup)
    for labels in stacks:
        print(" ".join(map(str, labels)) if labels else "no path")
    sys.exit(0 if stacks[-1] else 1)


if __name__ == "__main__":
    main()
