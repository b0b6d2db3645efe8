"""Units that heat, cool, condense and burn."""
