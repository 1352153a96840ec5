"""Study in, results out. Never touches a file."""
