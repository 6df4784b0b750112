"""`python -m flockstep`."""

from flockstep.ground.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
