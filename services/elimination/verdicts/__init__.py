"""Judging units, without changing any: analyses, forecasts, prospects and reasons."""
