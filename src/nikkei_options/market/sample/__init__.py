"""The sample market, which stands in for whatever a data folder lacks."""

from nikkei_options._moved import forwarder

__getattr__ = forwarder(__name__)
