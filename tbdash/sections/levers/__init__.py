"""The sections on plans of levers."""
