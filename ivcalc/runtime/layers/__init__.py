"""Values that are made of others: with a unit, complex, or in rows and columns."""
