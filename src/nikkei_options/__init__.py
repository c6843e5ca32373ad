"""Five Japanese papers on option pricing, replicated."""
