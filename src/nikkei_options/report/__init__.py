"""What the notebooks show: scorecard, tables and figures."""

from nikkei_options._moved import forwarder

__getattr__ = forwarder(__name__)
