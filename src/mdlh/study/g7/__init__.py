"""What the G-7 study makes of its estimates."""
