"""Pass/fail tests."""
