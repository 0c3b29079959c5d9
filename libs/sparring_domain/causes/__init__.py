"""Why conversations failed, with no model call.

symptoms, calls, verdicts   what one conversation shows
tally                       what a run's conversations show, in a few bytes each
contrast, significance      which of that is a cause, in which order, and how surely
examples, divergence        one conversation's evidence, beside a pass of its case
suspects                    where the simulated user may be at fault
analysis                    all of that, for one run
"""
