"""`python -m lopa`, for where the `lopa` command is not on the PATH."""

from lopa.cli import main

if __name__ == "__main__":
    main()
