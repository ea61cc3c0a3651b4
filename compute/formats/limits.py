"""How much one import may hold. Together these keep it within 1 GB of memory."""

MEGABYTE = 1024**2

LARGEST_FILE = 20 * MEGABYTE
MAX_LINES = 300_000
MAX_CELLS = 3_000_000
MAX_COLUMNS = 2_000

LARGEST_BATCH = 500 * MEGABYTE  # Unpacked.
MAX_FILES = 20_000
MAX_DATASETS = 30_000
MAX_VALUES = 20_000_000

LARGEST_RECORD = 450 * MEGABYTE  # Of a raw record or a raster, which are read one at a time.
MAX_SAMPLES = 60_000_000
