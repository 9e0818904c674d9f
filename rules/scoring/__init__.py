"""Scores: which lines are valid, and their points, multipliers and bonuses."""
