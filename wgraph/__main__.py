"""`python -m wgraph`."""

import sys

if __name__ == "__main__":
    if not sys.flags.safe_path:  # Python put the current folder first; load nothing from there
        del sys.path[0]
    from wgraph.cli import program

    program()
