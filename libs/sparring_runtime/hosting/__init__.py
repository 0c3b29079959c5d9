"""What runs a service, alone or beside others in one process."""
