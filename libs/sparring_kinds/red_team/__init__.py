"""Red teaming's rules, all pure: which probes there are, what counts as a finding, and how grave it is."""
