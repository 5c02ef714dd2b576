"""Weibull and accelerated life tests."""
