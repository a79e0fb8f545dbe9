"""Files that hold no records: uploads and their archives, wrong files, barcodes as pictures, and calendars."""
