"""Spreadsheets in and out: a list of quantities, and a table of cases."""
