"""Impairments: how real radios fall short of the ideal link."""
