"""Results to HTML, diagrams and packages. Never calculates."""
