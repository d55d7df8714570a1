"""A command of snrmpi, in which something befalls one rank in its third epoch.

    disturbed_run.py MODULE RANK EVENT ARGUMENTS...

EVENT is `crash`, `wait` (say so, and wait for a signal), `kill-in-write` (in the next
checkpoint), or the name of a signal that the rank receives.
"""

import importlib
import itertools
import os
import signal
import sys
import time

from snrmpi.commands.session import execute


def main(session):
    module, rank, event = sys.argv[1:4]
    del sys.argv[1:4]
    comm = session.join()

    from snrmpi.simulation.loop import Simulation
    from snrmpi.storage import checkpoint

    def disturb():
        if event == "crash":
            raise ZeroDivisionError("a fault on one rank")
        if event == "wait":
            print("waiting", flush=True)
            while not session.stop._signal:
                time.sleep(0.01)
        elif event == "kill-in-write":
            checkpoint._confirm = lambda *arguments: os.kill(os.getpid(), signal.SIGKILL)
        else:
            signal.raise_signal(signal.Signals[event])

    def advance(self, epochs=itertools.count(1), undisturbed=Simulation.advance):  # noqa: B008
        if next(epochs) == 3 and comm.rank == int(rank):
            disturb()
        return undisturbed(self)

    Simulation.advance = advance
    return importlib.import_module(module).main(session)


execute(main)
