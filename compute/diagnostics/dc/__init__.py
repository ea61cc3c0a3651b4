"""The troubles of DC soundings."""
