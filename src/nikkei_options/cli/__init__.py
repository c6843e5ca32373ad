"""The `nikkei-options` command: run the notebooks, check data, build the site."""

from nikkei_options._moved import forwarder

__getattr__ = forwarder(__name__)
