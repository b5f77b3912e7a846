"""Grammars over strings: ABNF and XSD regular expressions, lowered to one form."""
