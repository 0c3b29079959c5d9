"""How a benchmark's tests are scored. The loader builds each evaluator too, to find its faults."""
