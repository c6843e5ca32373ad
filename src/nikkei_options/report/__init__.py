"""What the notebooks show: scorecard, tables and figures."""
