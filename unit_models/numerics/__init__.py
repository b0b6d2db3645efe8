"""Discretisations along a coordinate of a unit, such as its height or a batch's time, and marches that start them."""
