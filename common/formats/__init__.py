"""The layouts that users' files come in, whatever they hold."""
