"""Fault trees: from gates and basic events to probabilities, cut sets and importance."""
