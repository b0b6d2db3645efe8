"""Units that bring, join, divide and take away streams, and change no particle."""
