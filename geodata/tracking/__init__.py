"""Live fixes: which to believe, the county that they settle on, and what lies ahead."""
