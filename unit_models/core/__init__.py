"""What every unit is made of: its declarations, the scope that its equations are written against, and its block.

Nothing here knows of any one unit.
"""
