"""Evolve schooling prey against predators, replay them, and classify simulated and real fish."""
