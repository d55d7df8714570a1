import signal

if __name__ == "__main__":
    # As in snrmpi/__main__.py: Session lets these in, once it can catch them.
    signal.pthread_sigmask(signal.SIG_BLOCK, (signal.SIGTERM, signal.SIGUSR1))
    from ..commands.session import execute
    from .command import main

    execute(main)
