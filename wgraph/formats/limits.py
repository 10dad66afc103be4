"""The most that wgraph reads. A file past a limit is refused before memory is spent on it."""

MAX_NODES = 25_000_000
#: Lower, because networkx builds the graph that it decodes.
MAX_SPARSE6_NODES = 2_000_000
#: Listed edges or non-zero cells, before repeats are merged.
MAX_EDGES = 100_000_000
#: The size of a file once it is unpacked.
MAX_BYTES = 2_000_000_000
#: The rectangle that a sheet's cells span, which the workbook library holds densely.
MAX_SHEET_CELLS = 50_000_000
