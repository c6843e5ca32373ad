"""Market data: readers, the Tokyo calendar, downloads and the sample market."""
