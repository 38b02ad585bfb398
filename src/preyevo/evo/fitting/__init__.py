"""Searching a prey model's settings for those whose noisy episodes have some given features."""
