"""Results to figures: the only user of matplotlib. Nothing here solves."""

import logging

# With a read-only home, matplotlib moves its cache to a temporary folder and works as usual.
# Its warning about that would only clutter every batch log.
logging.getLogger("matplotlib").addFilter(
    lambda record: record.funcName != "_get_config_or_cache_dir"
)
