"""Exports of a survey, a profile, a station or a section."""
