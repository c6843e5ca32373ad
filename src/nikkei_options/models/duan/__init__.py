"""Duan's GARCH-in-mean model, as Fukui (2002) uses it."""

from nikkei_options._moved import forwarder

__getattr__ = forwarder(__name__)
