"""What all blueprints use: access, guards, error pages, forms and responses."""
