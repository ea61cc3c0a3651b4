"""Surveys and what lies on their maps: stations, profiles, layers and outlines."""
