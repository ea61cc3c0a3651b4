"""Hand-tuned linear algebra and elementary functions, which know no physics."""
