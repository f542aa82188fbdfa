"""One expression type: parsed, evaluated, differentiated and printed."""
