"""Loose cell values become checked values, or one clear message."""
