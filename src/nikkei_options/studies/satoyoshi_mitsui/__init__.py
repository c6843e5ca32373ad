"""The rolling valuation and the tests of Satoyoshi and Mitsui (2011, 2016)."""
