"""The submission package: one zip that anybody with lopa can check against its own input."""
