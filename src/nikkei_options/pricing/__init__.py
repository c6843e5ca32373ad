"""Option pricers and their inverses."""
