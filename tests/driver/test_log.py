import io
import threading

from snrmpi.driver.log import Log


class Terminal(io.StringIO):
    def __init__(self):
        super().__init__()
        self.ticked = threading.Event()

    def write(self, text):
        if text == "\r":
            self.ticked.set()
        return super().write(text)


def test_a_terminal_counts_the_seconds_of_a_wait_and_then_clears_them():
    terminal = Terminal()
    with Log(terminal, terminal=True).waiting("Compiling"):
        assert terminal.ticked.wait(60)
    first, *_, last, rest = terminal.getvalue().split("\r")
    assert first.startswith("Compiling\n  ") and first.endswith(" s")
    assert last.isspace() and not rest
