"""Whether two runs agree within their errors."""
