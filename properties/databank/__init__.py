"""Tables of materials, fitted to the `chemicals` and `thermo` packages. Only `solidsheet material` imports this."""
