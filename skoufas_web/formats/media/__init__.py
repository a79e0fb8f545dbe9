"""Files that hold no records: uploads and their archives, barcodes as pictures, and calendars."""
