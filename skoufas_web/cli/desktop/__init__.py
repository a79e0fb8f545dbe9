"""Starting the server with no terminal: from an icon, or with the computer."""
