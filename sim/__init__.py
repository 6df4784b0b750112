"""Scenarios and the truth. It knows no transport, and calls no flight code."""
