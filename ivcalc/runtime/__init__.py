"""Built-ins, variables, settings and the evaluator. Results come back as data."""
