"""Self-checkout: the kiosk's own screen, and the admin's pages about kiosks."""
