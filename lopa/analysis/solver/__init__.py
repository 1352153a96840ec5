"""A study as one Boolean model, whose likelihoods and damages are exact functions of its inputs."""
