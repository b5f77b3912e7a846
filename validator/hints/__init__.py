"""How to mend a fault. Nothing here can change a verdict."""
