"""Lets `python -m netrelay` run the command."""

from netrelay.cli import main

if __name__ == "__main__":
    main()
