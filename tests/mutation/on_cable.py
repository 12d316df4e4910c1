"""Runs a command while a master stays on the cable. The argument is JSON: veth, master, command."""
import json
import subprocess
import sys


def main() -> int:
    job = json.loads(sys.argv[1])
    if job["veth"]:
        far, near = job["veth"]
        subprocess.run(["ip", "link", "add", far, "type", "veth", "peer", "name", near], check=True)
        for name in far, near:
            subprocess.run(["ip", "link", "set", name, "addrgenmode", "none", "up"], check=True)
    with subprocess.Popen(job["master"]) as master:
        try:
            return subprocess.run(job["command"]).returncode
        finally:
            master.terminate()


if __name__ == "__main__":
    sys.exit(main())
