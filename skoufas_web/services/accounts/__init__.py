"""A patron together with their loans, holds and debts: self-service, closing, and the right to their own data."""
