"""Refuse a run that its nodes cannot hold, and say which keys to change."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

from ..errors import InputError
from ..parallel import Communicator
from ..parallel.memory import Usage, node_memory, usage
from ..state import PARTICLE, RunState
from ..storage.checkpoint_layout import RECORDS
from .footprint import GROWTH_BY_SPLITTING, footprint
from .log import plural

if TYPE_CHECKING:
    from ..config import Config

_HISTOGRAM_KEYS = "output.radial_bins, output.bins_per_decade"
# The flow, the tables, and the libraries that rank 0 loads later.
_RESERVE_ON_ROOT = 64 * 2**20
# Another worker of a pool, before its member starts.
_OTHER_WORKER = 50 * 2**20


class _Rank(NamedTuple):
    usage: Usage
    loaded: int  # bytes of a checkpoint's particles and records, which `usage` includes
    node_memory: int


class _Demand(NamedTuple):
    """What a process or a node has to hold, in bytes."""

    where: str
    available: float
    program: float
    particles: float
    records: float
    tallies: float

    def total(self, growth: float = 1) -> float:
        return self.program + growth * self.particles + self.records + self.tallies


def _size(size: float) -> str:
    return f"{size / 2**30:.3g} GiB" if size >= 1000 * 2**20 else f"{size / 2**20:.3g} MiB"


def _demands(config: Config, ranks: Sequence[_Rank], runs_on_node: int) -> Iterator[_Demand]:
    sizes = footprint(config)
    particles = sizes.particles / len(ranks)
    records = sizes.records
    nodes: dict[str, list[int]] = defaultdict(list)
    for number, (used, loaded, _) in enumerate(ranks):
        nodes[used.node].append(number)
        root = number == 0
        program = max(used.mapped - loaded, 0) + root * _RESERVE_ON_ROOT
        where = f"on rank {number}, under its ulimit"
        yield _Demand(where, used.limit, program, particles, root * records, sizes.tallies)
    for node, numbers in nodes.items():
        root, count = numbers[0] == 0, len(numbers) * runs_on_node
        program = sum(max(ranks[n].usage.private - ranks[n].loaded, 0) for n in numbers)
        program += root * _RESERVE_ON_ROOT + (runs_on_node - 1) * _OTHER_WORKER
        who = f"{runs_on_node} such members at a time" if runs_on_node > 1 else None
        yield _Demand(
            f"on node {node}, for {who or plural(count, 'rank')}",
            min(ranks[n].node_memory for n in numbers),
            program,
            count * particles,
            root * runs_on_node * records,
            count * sizes.tallies,
        )


def _refusal(config: Config, demand: _Demand, runs_on_node: int) -> str:
    keys = _HISTOGRAM_KEYS + ", particles.cohorts" * bool(config.particles.cohorts)
    keys += ", output.distances" * bool(config.output.distances)
    outputs = plural(len(config.time.outputs), "output")
    parts = [
        (demand.particles, "the particles: lower particles.count, or use more ranks and nodes"),
        (demand.records, f"{outputs}, kept on rank 0: have fewer time.outputs, {keys}"),
        (demand.tallies, f"each rank's histograms: have fewer {keys}"),
        (demand.program, "the program itself: ask for more memory, or for fewer ranks a node"),
    ]
    lines = [
        f"the run needs at least {_size(demand.total())} of memory {demand.where}, "
        f"and there is {_size(demand.available)}:"
    ]
    parts = [part for part in sorted(parts, reverse=True) if part[0] > demand.total() / 20]
    lines += [f"  {_size(size)} for {what}" for size, what in parts]
    if runs_on_node > 1:
        lines.append("Or give the pool fewer ranks a node, or run this member with --index.")
    return "\n".join(lines)


def check_memory(
    comm: Communicator,
    config: Config,
    state: RunState | None = None,
    runs_on_node: int = 1,
    warn: Callable[[str], None] | None = None,
) -> None:
    """Collective. Raises InputError if the run cannot fit, and warns if it is unlikely to.

    It starts from what each process holds by now, of which `state` is a part.
    """
    loaded = 0
    if state:
        loaded = sum(map(len, state.particles.values())) * PARTICLE.itemsize
        for name, values in state.shared.items():
            if name.startswith(RECORDS):
                loaded += (values if values.base is None else values.base).nbytes
    ranks = comm.gather_all(_Rank(usage(), loaded, node_memory()))

    def judge() -> None:
        demands = list(_demands(config, ranks, runs_on_node))
        worst = max(demands, key=lambda demand: demand.total() / demand.available)
        if worst.total() > worst.available:
            raise InputError(_refusal(config, worst, runs_on_node))
        growth = GROWTH_BY_SPLITTING if config.particles.splitting else 1
        worst = max(demands, key=lambda demand: demand.total(growth) / demand.available)
        if warn and worst.total(growth) > worst.available:
            warn(
                f"splitting may take the run to {_size(worst.total(growth))} of memory "
                f"{worst.where}, and there is {_size(worst.available)}. If it runs out, lower "
                "particles.count, or go on with --restart on more ranks and nodes."
            )

    comm.on_root(judge)
