"""What single cells and headers say: words, units, numbers and dates."""
