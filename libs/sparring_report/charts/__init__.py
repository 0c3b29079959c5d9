"""Charts as plain geometry, which the HTML and the PDF each draw in their own way."""
