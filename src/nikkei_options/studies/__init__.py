"""The empirical designs of the papers, built from models, pricers and market data."""

from nikkei_options._moved import forwarder

__getattr__ = forwarder(__name__)
