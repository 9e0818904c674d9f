"""What the commands that need no running station decide about parties and counties."""
