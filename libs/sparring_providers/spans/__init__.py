"""Reads OpenTelemetry spans: those of production, and those of an agent under test."""
