"""Why conversations failed. Nothing here calls a model.

symptoms, calls, verdicts   what one conversation shows
tally                       what a run's conversations show, in a few bytes each
contrast, significance      which of that is a cause, in which order, and how surely
wordings, grouping          which of the judge's reasons say the same
advice                      what a model is asked about a cause, and what is kept of its reply
examples, divergence        one conversation's evidence, beside a pass of its case
suspects                    where the simulated user may be at fault
analysis                    all of that, for one run
"""
