"""The troubles of MT curves and tensors."""
