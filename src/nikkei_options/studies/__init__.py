"""The empirical designs of the papers, built from models, pricers and market data."""
