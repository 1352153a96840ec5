"""The web service. It calls the same library as the commands, and holds no analysis of its own."""
