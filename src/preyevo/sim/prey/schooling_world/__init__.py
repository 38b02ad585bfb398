"""SchoolingWorld (Kunz 2011, chapters 2 to 4): three prey models that share one set of rules."""
