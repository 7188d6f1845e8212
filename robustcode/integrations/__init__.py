"""Adapters to other tools. Import the one you need: nothing in robustcode does."""
