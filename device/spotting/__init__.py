"""Services that tell chasers where you are. Each is a ``Service``, in a module of its own."""
