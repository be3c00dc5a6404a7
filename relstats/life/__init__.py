"""Life distributions fitted by maximum likelihood, and the life table (D3, D4, D6)."""
