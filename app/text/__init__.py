"""Results as tables of text in engineering units, and their printing on a terminal."""
