"""What the library shows of itself to the public: its logo and notice, reading lists, and lists for crawlers."""
