"""Self-checkout: the devices, a patron's visit to one, and PINs."""
