import signal

if __name__ == "__main__":
    # A batch system's warning can come while modules load from a slow disk. Session lets it in.
    signal.pthread_sigmask(signal.SIG_BLOCK, (signal.SIGTERM, signal.SIGUSR1))
    from .commands.run import main
    from .commands.session import execute

    execute(main)
