from .cli import main
from .command import execute

if __name__ == "__main__":
    execute(main)
