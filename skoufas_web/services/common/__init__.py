"""What every subject needs: settings, the clock, the language, the audit log, barcodes and what a code stands for."""
