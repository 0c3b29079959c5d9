"""Who may do what: people, keys, workspaces, roles, plans and quotas."""
