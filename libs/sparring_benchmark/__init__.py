"""How a benchmark's tests are scored. The loader builds each test's evaluator too, and so finds its faults."""
