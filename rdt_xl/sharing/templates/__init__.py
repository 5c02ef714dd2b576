"""What a shared copy of one of our own templates has besides its frozen values."""
