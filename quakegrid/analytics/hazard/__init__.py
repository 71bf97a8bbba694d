"""Ground shaking: its models, its sources, and the hazard that they give."""
