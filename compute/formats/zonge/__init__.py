"""The .avg files of Zonge's programs."""
