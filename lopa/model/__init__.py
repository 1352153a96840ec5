"""The study as frozen types, each value with its cell. No I/O."""
