"""The commands of `lopa`, one module each. Each imports what it needs when it runs."""
