"""Each method's options, the launch of a batch, and the rows of its results."""
