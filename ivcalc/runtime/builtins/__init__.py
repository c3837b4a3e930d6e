"""Applies operations to values: checks them, computes, warns, and adds nodes to the graph."""
