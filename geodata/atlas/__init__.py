"""County lines: looked up, drawn, stored and imported."""
