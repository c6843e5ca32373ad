"""Option pricers and their inverses."""

from nikkei_options._moved import forwarder

__getattr__ = forwarder(__name__)
