from ..commands.session import execute
from .command import main

if __name__ == "__main__":
    execute(main)
