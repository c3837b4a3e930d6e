"""The true range, by branch and bound."""
