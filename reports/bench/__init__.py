"""The sheet that lies beside the oven: a test on paper, to write readings in."""
