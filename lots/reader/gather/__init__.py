"""From the cells of a proposal to readings."""
