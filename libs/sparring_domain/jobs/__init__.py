"""What the simulator and the judge share in doing a job: its keys, its model client and its budget."""
