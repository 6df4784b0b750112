"""Waypoint design under path constraints, in the linear model that the flight core steers by."""
