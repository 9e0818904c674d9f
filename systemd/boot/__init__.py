"""What each Pi makes for itself: its secrets, its card, and its settings from the boot partition."""
