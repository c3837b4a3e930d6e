"""What runs on the graph. Each analysis takes nodes and a clock, and gives a record."""
