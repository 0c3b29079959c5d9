"""Reads a knowledge base's documents, and cuts them into passages."""
