"""What a formula is: named parts, values, text and LaTeX. It holds no theorem."""
