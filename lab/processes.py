"""How the lab's scripts end the processes that they have started."""

import shutil
import subprocess


def stop(process):
    process.terminate()
    try:
        process.wait(10)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()


def stop_daemon(daemon, process):
    stop(process)
    # Each daemon of FRRouting leaves a folder for its crash log here.
    shutil.rmtree(f"/var/tmp/frr/{daemon}.{process.pid}", ignore_errors=True)
