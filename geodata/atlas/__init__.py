"""County lines: looked up, drawn, stored, imported and downloaded."""
