"""What a query spends, and what it asks of its host."""
