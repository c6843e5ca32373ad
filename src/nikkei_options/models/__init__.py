"""Models of returns: specifications, likelihoods, fitting and results."""
