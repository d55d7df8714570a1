from .commands.run import main
from .commands.session import execute

if __name__ == "__main__":
    execute(main)
