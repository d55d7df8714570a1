"""A cluster on one Linux machine: hosts made of namespaces, on a network that leads nowhere else.

Each host has its own name, address, processes, shared memory, home and temporary folder. The head
host has the switch, the launcher and the file server. All of it needs root and iproute2.
"""

from __future__ import annotations

import os
import shlex
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path

HEAD = "head"
_NETWORK = "10.77.0"


def _run(*command: object) -> str:
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, timeout=60)
    if done.returncode:
        raise SystemExit(f"{shlex.join(map(str, command))} failed:\n{done.stdout}{done.stderr}")
    return done.stdout


def wait_until(condition: Callable[[], object], what: str, seconds: float = 60) -> None:
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            raise SystemExit(f"waited {seconds:g} s in vain for {what}")
        time.sleep(0.2)


class Cluster:
    def __init__(self, folder: Path, names: Sequence[str], cleanup: ExitStack) -> None:
        self.names = list(names)
        # `local` is another folder on each host. `shared` is on this machine's disk.
        self.local, self.shared, self._folder = folder / "local", folder / "shared", folder
        self._cleanup = cleanup
        self._addresses = {n: f"{_NETWORK}.{i}" for i, n in enumerate([HEAD, *names], start=1)}
        self._holders: dict[str, subprocess.Popen[str]] = {}
        self.local.mkdir()
        self.shared.mkdir()
        table = [f"{address} {name}" for name, address in self._addresses.items()]
        (folder / "hosts").write_text("\n".join(["127.0.0.1 localhost", *table, ""]))
        for name in self._addresses:
            self._connect(name)
            self._boot(name)
        self.remote_shell = self._write_remote_shell()

    def _namespace(self, name: str) -> str:
        return f"snrmpi-{os.getpid()}-{name}"

    def _ip(self, name: str, command: str) -> str:
        return _run("ip", "-n", self._namespace(name), *command.split())

    def _connect(self, name: str) -> None:
        _run("ip", "netns", "add", self._namespace(name))
        self._cleanup.callback(_run, "ip", "netns", "delete", self._namespace(name))
        if name == HEAD:
            self._ip(HEAD, "link add eth0 type bridge")
        else:
            self._ip(HEAD, f"link add {name} type veth peer eth0 netns {self._namespace(name)}")
            self._ip(HEAD, f"link set {name} master eth0 up")
        self._ip(name, f"address add {self._addresses[name]}/24 dev eth0")
        self._ip(name, "link set eth0 up")
        self._ip(name, "link set lo up")

    def _boot(self, name: str) -> None:
        """A host lives as long as its first process, which ends when this script does."""
        script = (
            'hostname "$0" && mount --bind "$1" /etc/hosts && mount -t tmpfs tmpfs /dev/shm && '
            'mount -t tmpfs tmpfs "$2" && echo up && read -r never'
        )
        # The head has to see the others' processes, to enter their hosts.
        processes = [] if name == HEAD else ["--pid", "--fork", "--kill-child", "--mount-proc"]
        command = ["ip", "netns", "exec", self._namespace(name), "unshare", "--uts", "--ipc"]
        command += ["--mount", *processes, "sh", "-c", script, name]
        holder = subprocess.Popen(
            [*command, str(self._folder / "hosts"), str(self.local)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )
        self._holders[name] = self._cleanup.enter_context(holder)
        self._cleanup.callback(holder.kill)
        assert holder.stdout
        if holder.stdout.readline() != "up\n":
            raise SystemExit(f"the host {name} did not start")

    def on(self, name: str) -> list[str]:
        """The start of a command line that runs on this host."""
        spaces = f"/proc/{self._holders[name].pid}/ns"
        kinds = {"net": "net", "uts": "uts", "ipc": "ipc", "mount": "mnt"}
        if name != HEAD:
            kinds["pid"] = "pid_for_children"
        entering = [f"--{option}={spaces}/{file}" for option, file in kinds.items()]
        return ["nsenter", *entering, "env", f"HOME={self.local}", f"TMPDIR={self.local}"]

    def _write_remote_shell(self) -> Path:
        """Takes the place of rsh."""
        cases = [f'{n}) exec {shlex.join(self.on(n))} sh -c "$*";;' for n in self.names]
        path = self._folder / "rsh"
        path.write_text("\n".join(["#!/bin/sh", "host=$1; shift", "case $host in", *cases, "esac"]))
        path.chmod(0o755)
        return path

    def bytes_sent(self, name: str) -> int:
        return int(_run(*self.on(name), "cat", "/sys/class/net/eth0/statistics/tx_bytes"))

    def lose(self, name: str) -> None:
        """As in a power cut: the cable goes first, so that no connection is closed in order."""
        self._ip(HEAD, f"link set {name} down")
        self._holders[name].kill()
        self.names.remove(name)

    def _serve(self, name: str, *command: object) -> None:
        log = self._cleanup.enter_context((self._folder / "servers.log").open("a"))
        server = subprocess.Popen([*self.on(name), *map(str, command)], stdout=log, stderr=log)
        self._cleanup.enter_context(server)
        self._cleanup.callback(server.kill)

    def mount_moosefs(self) -> None:
        """Put `shared` on a network file system, of which each host is a client with its own cache.

        Needs FUSE, and Debian's moosefs-master, moosefs-chunkserver and moosefs-client.
        """
        server, address = self._folder / "moosefs", self._addresses[HEAD]
        for part in ("master", "chunkserver", "chunks"):
            (server / part).mkdir(parents=True)
        (server / "master" / "metadata.mfs").write_text("MFSM NEW")
        (server / "exports").write_text(f"{_NETWORK}.0/24 / rw,alldirs,maproot=0\n")
        (server / "disks").write_text(f"{server / 'chunks'}\n")
        settings = {
            "master": f"EXPORTS_FILENAME = {server / 'exports'}",
            "chunkserver": f"HDD_CONF_FILENAME = {server / 'disks'}\nMASTER_HOST = {address}",
        }
        for part, lines in settings.items():
            common = f"WORKING_USER = root\nWORKING_GROUP = root\nDATA_PATH = {server / part}"
            (server / f"{part}.cfg").write_text(f"{common}\nNICE_LEVEL = 0\n{lines}\n")
            self._serve(HEAD, f"mfs{part}", "-f", "-c", server / f"{part}.cfg")
            wait_until(lambda: ":9421" in _run(*self.on(HEAD), "ss", "-ltn"), "the file server")
        for name in (HEAD, *self.names):
            self._serve(name, "mfsmount", "-f", "-H", address, self.shared)
            mounted = [*self.on(name), "mountpoint", "-q", str(self.shared)]
            wait_until(lambda m=mounted: not subprocess.call(m), f"the mount on {name}")  # type: ignore[misc]
        _run(*self.on(HEAD), "mfssetgoal", 1, self.shared)

    def view(self, path: Path) -> Path:
        """How this script reaches what the head host calls `path`."""
        return Path(f"/proc/{self._holders[HEAD].pid}/root{path}")


@contextmanager
def cluster(names: Sequence[str]) -> Iterator[Cluster]:
    """Leaves no namespace, process or file behind."""
    if os.geteuid():
        raise SystemExit("making hosts needs root")
    with ExitStack() as cleanup:
        folder = cleanup.enter_context(tempfile.TemporaryDirectory(prefix="snrmpi-hosts-"))
        yield Cluster(Path(folder), names, cleanup)
