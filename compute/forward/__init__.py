"""Forward modelling: the responses of an earth, and their derivatives."""
