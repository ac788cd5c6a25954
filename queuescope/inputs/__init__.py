"""From the text of a query to typed values: parsing, parameters, forms and axes."""
