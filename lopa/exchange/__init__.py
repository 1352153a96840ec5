"""The formats of other programs: Open-PSA, Open-PHA and Galileo."""
