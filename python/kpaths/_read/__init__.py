"""Reads files and data frames into a graph's model.

Each source becomes a `Frame` of typed columns. `roles` says which column of a table or a layer is
which, `network` makes the edges, and `load` puts the steps in order.
"""
