"""What to buy, when, and how sure that is. Its four parts are plugins by their hooks, and share one ledger."""
