"""Market data: readers, the Tokyo calendar, downloads and the sample market."""

from nikkei_options._moved import forwarder

__getattr__ = forwarder(__name__)
