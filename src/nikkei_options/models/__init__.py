"""Models of returns: specifications, likelihoods, fitting and results."""

from nikkei_options._moved import forwarder

__getattr__ = forwarder(__name__)
