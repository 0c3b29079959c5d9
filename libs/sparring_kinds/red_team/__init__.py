"""Attacks on the agent: the probes, what counts as a finding, and its severity."""
