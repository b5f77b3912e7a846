"""What the time tags mean: their schemas, their exact values, and conversions to and from them."""
