"""What strings hold: dates, numerals, encodings, and the grammars of ABNF and XSD patterns."""
